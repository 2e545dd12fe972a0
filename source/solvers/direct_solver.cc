#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/coarse_solver.h>
#include <comoving/solvers/sparse_cholesky.h>

#include <optional>

namespace comoving
{
  namespace
  {
    class DirectSolver : public CoarseSolver
    {
    public:
      void
      vmult(NodalVector &solution, const NodalVector &load) const override
      {
        AssertDimension(solution.locally_owned_size(),
                        load.locally_owned_size());
        const auto first = load.get_partitioner()->local_range().first;
        values.assign(load.size(), 0);
        std::copy(load.begin(), load.end(), values.begin() + first);
        sum_in_place(load.get_mpi_communicator(), values.data(), values.size());
        factorisation->solve(values);
        std::copy_n(values.begin() + first,
                    solution.locally_owned_size(),
                    solution.begin());
      }

      std::optional<SparseCholesky> factorisation;

    private:
      mutable std::vector<double> values;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_direct_solver(const EllipticOperator<dim> &fine,
                     const NodalSpace<dim>       &coarse,
                     const NormalFrames<dim>     &frames)
  {
    std::vector<MatrixEntry> entries;
    assemble_coarse_matrix<dim>(
      fine, coarse, frames, [&](const MatrixRow &row) {
        for (std::size_t k = 0; k < row.columns.size(); ++k)
          if (row.columns[k] <= row.index)
            entries.push_back(
              {int(row.index), int(row.columns[k]), row.values[k]});
      });
    entries = concatenate(coarse.communicator, entries);

    auto solver = std::make_unique<DirectSolver>();
    collectively(coarse.communicator, [&] {
      solver->factorisation.emplace(
        coarse.dof_handler.n_dofs() * fine.n_components, entries);
    });
    return solver;
  }

  template std::unique_ptr<CoarseSolver>
  make_direct_solver(const EllipticOperator<2> &,
                     const NodalSpace<2> &,
                     const NormalFrames<2> &);
  template std::unique_ptr<CoarseSolver>
  make_direct_solver(const EllipticOperator<3> &,
                     const NodalSpace<3> &,
                     const NormalFrames<3> &);
} // namespace comoving
