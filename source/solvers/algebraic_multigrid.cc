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
      /** For a vector, @p translations are the fields that the coarse levels
       * must represent. */
      AlgebraicMultigrid(const Utilities::MPI::Partitioner &nodes,
                         const int                          n_components,
                         const int                          usual_row_length,
                         const RowSource                   &rows,
                         std::vector<double> given_translations = {})
        : map(EpetraIndex(nodes.size() * n_components),
              int(nodes.locally_owned_size() * n_components),
              EpetraIndex(0),
              Epetra_MpiComm(nodes.get_mpi_communicator()))
        , matrix(Copy, map, usual_row_length)
        , translations(std::move(given_translations))
      {
        std::vector<EpetraIndex> columns;
        rows([&](const MatrixRow &row) {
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

        if (n_components > 1)
          {
            // ML takes no null pointer.
            translations.push_back(0);
            options.set("PDE equations", n_components);
            options.set("null space: type", "pre-computed");
            options.set("null space: dimension", n_components);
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
      Epetra_Map          map;
      Epetra_FECrsMatrix  matrix;
      std::vector<double> translations;

      std::optional<ML_Epetra::MultiLevelPreconditioner> cycle;
    };

    /** The constant vector fields, in the frames. */
    template <int dim>
    std::vector<double>
    translations_in(const NodalSpace<dim>   &coarse,
                    const NormalFrames<dim> &frames)
    {
      std::vector<double> translations;
      for (int direction = 0; direction < dim; ++direction)
        for (unsigned int node = 0; node < coarse.n_owned_nodes(); ++node)
          for (int c = 0; c < dim; ++c)
            translations.push_back(frames.at(node) ?
                                     (*frames.at(node))[c][direction] :
                                     double(c == direction));
      return translations;
    }
  } // namespace

  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const EllipticOperator<dim> &fine,
                           const NodalSpace<dim>       &coarse,
                           const NormalFrames<dim>     &frames)
  {
    return std::make_unique<AlgebraicMultigrid>(
      *coarse.partitioner,
      fine.n_components,
      Utilities::fixed_power<dim>(3),
      [&](const RowConsumer &add) {
        assemble_coarse_matrix(fine, coarse, frames, add);
      },
      fine.unknown.is_vector ? translations_in(coarse, frames) :
                               std::vector<double>());
  }

  std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const Utilities::MPI::Partitioner &nodes,
                           const unsigned int                 usual_row_length,
                           const RowSource                   &rows)
  {
    return std::make_unique<AlgebraicMultigrid>(
      nodes, 1, usual_row_length, rows);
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
