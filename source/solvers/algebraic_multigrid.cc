#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/coarse_solver.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <optional>

namespace comoving
{
  namespace
  {
    using EpetraIndex =
      std::conditional_t<sizeof(types::global_dof_index) == sizeof(int),
                         int,
                         long long>;

    class AlgebraicMultigrid : public CoarseSolver
    {
    public:
      template <int dim>
      AlgebraicMultigrid(const EllipticOperator<dim> &fine,
                         const NodalSpace<dim>       &coarse,
                         const NormalFrames<dim>     &frames)
        : map(EpetraIndex(coarse.dof_handler.n_dofs() * fine.n_components),
              int(coarse.n_owned_nodes() * fine.n_components),
              EpetraIndex(0),
              Epetra_MpiComm(coarse.communicator))
        , matrix(Copy, map, Utilities::fixed_power<dim>(3))
      {
        std::vector<EpetraIndex> columns;
        assemble_coarse_matrix<dim>(
          fine, coarse, frames, [&](const MatrixRow &row) {
            columns.assign(row.columns.begin(), row.columns.end());
            matrix.InsertGlobalValues(EpetraIndex(row.index),
                                      int(columns.size()),
                                      row.values.data(),
                                      columns.data());
          });
        matrix.GlobalAssemble();
        matrix.OptimizeStorage();

        // Weak links are left out of aggregates, as stretched cells need. The
        // smoother damps the top tenth of the spectrum, as deal.II's does, and
        // the last level is small enough to factorise at no cost.
        constexpr double weak_link = 0.02, smoothing_range = 10;
        constexpr int    n_sweeps = 2, most_coarsest_rows = 400;

        Teuchos::ParameterList options;
        ML_Epetra::SetDefaults("SA", options);
        options.set("ML output", 0);
        options.set("aggregation: type", "Uncoupled");
        options.set("aggregation: threshold", weak_link);
        options.set("smoother: type", "Chebyshev");
        options.set("smoother: sweeps", n_sweeps);
        options.set("smoother: Chebyshev alpha", smoothing_range);
        options.set("coarse: max size", most_coarsest_rows);
        options.set("initialize random seed", true);

        if (fine.unknown.is_vector)
          {
            add_translations(coarse, frames);
            options.set("PDE equations", dim);
            options.set("null space: type", "pre-computed");
            options.set("null space: dimension", dim);
            options.set("null space: vectors", translations.data());
          }
        cycle.emplace(matrix, options);
      }

      void
      vmult(NodalVector &solution, const NodalVector &load) const override
      {
        AssertDimension(load.locally_owned_size(), map.NumMyElements());
        AssertDimension(solution.locally_owned_size(),
                        load.locally_owned_size());

        // Epetra has no read-only view, and takes no null pointer for an empty
        // one.
        double              unused = 0;
        const bool          empty  = load.locally_owned_size() == 0;
        const Epetra_Vector source(
          View, map, empty ? &unused : const_cast<double *>(load.begin()));
        Epetra_Vector target(View, map, empty ? &unused : solution.begin());
        cycle->ApplyInverse(source, target);
      }

    private:
      /** The constant vector fields, in the frames: what the coarse levels must
       * represent. */
      template <int dim>
      void
      add_translations(const NodalSpace<dim>   &coarse,
                       const NormalFrames<dim> &frames)
      {
        for (int direction = 0; direction < dim; ++direction)
          for (unsigned int node = 0; node < coarse.n_owned_nodes(); ++node)
            for (int c = 0; c < dim; ++c)
              translations.push_back(frames.at(node) ?
                                       (*frames.at(node))[c][direction] :
                                       double(c == direction));
        // ML takes no null pointer either.
        translations.push_back(0);
      }

      Epetra_Map          map;
      Epetra_FECrsMatrix  matrix;
      std::vector<double> translations;

      std::optional<ML_Epetra::MultiLevelPreconditioner> cycle;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const EllipticOperator<dim> &fine,
                           const NodalSpace<dim>       &coarse,
                           const NormalFrames<dim>     &frames)
  {
    return std::make_unique<AlgebraicMultigrid>(fine, coarse, frames);
  }

  template std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const EllipticOperator<2> &,
                           const NodalSpace<2> &,
                           const NormalFrames<2> &);
  template std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const EllipticOperator<3> &,
                           const NodalSpace<3> &,
                           const NormalFrames<3> &);
} // namespace comoving
