#include <comoving/mesh/edge_matrix.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/coarse_solver.h>
#include <comoving/solvers/parent_level.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    class FamilyCycle : public CoarseSolver
    {
    public:
      FamilyCycle(const NodalSpace<dim>   &space,
                  const NormalFrames<dim> &frames,
                  std::vector<double>      matrices)
        : edges(space.families.value())
        , parents(space, frames)
        , inverse_bounds(space.make_vector())
        , update(space.make_vector())
        , product(space.make_vector())
        , parent_load(parents.partitioner)
        , parent_solution(parents.partitioner)
      {
        take_matrices(space, matrices);
        frames.clear_held(inverse_bounds);
        matrices = parents.cell_matrices(matrices);
        below    = make_algebraic_multigrid(*parents.partitioner,
                                         Utilities::fixed_power<dim>(4),
                                         [&](const RowConsumer &add) {
                                           parents.assemble(
                                             std::exchange(matrices, {}), add);
                                         });
      }

      void
      vmult(NodalVector &solution, const NodalVector &load) const override
      {
        solution = 0;
        product  = 0;
        smooth(solution, load);
        multiply(solution);
        parents.restrict_residual(parent_load, load, unit, product);
        below->vmult(parent_solution, parent_load);
        parents.add_interpolation(solution, parent_solution);
        multiply(solution);
        smooth(solution, load);
      }

    private:
      void
      take_matrices(const NodalSpace<dim>     &space,
                    const std::vector<double> &matrices)
      {
        constexpr unsigned int n = Families<dim>::n_children;
        for (std::size_t k = 0; k < matrices.size(); k += n * n)
          unit = std::max(unit, matrices[k]);
        unit = Utilities::MPI::max(unit, space.communicator);

        // A sum below this share of the row is round-off.
        constexpr double round_off = 1e-12;
        for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
          {
            const double *row = &matrices[std::size_t(cell) * n * n];
            edges.add(cell, 1 / unit, row);
            for (unsigned int i = 0; i < n; ++i, row += n)
              {
                double sum = 0, magnitude = 0;
                for (unsigned int j = 0; j < n; ++j)
                  {
                    sum += row[j];
                    magnitude += std::abs(row[j]);
                  }
                inverse_bounds.local_element(space.nodes_of(cell)[i]) +=
                  magnitude;
                if (std::abs(sum) > round_off * magnitude)
                  product.local_element(space.nodes_of(cell)[i]) += sum;
              }
          }
        inverse_bounds.compress(VectorOperation::add);
        product.compress(VectorOperation::add);
        for (double &bound : inverse_bounds)
          bound = 1 / bound;
        for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
          if (const double sum = product.local_element(node); sum != 0)
            row_sums.emplace_back(node, sum / unit);
      }

      /** Into the product, which is counted in units. */
      void
      multiply(const NodalVector &field) const
      {
        field.update_ghost_values();
        product = 0;
        edges.add_product(field.begin(), 1, product.begin());
        product.compress(VectorOperation::add);
        field.zero_out_ghost_values();
        for (const auto &[node, sum] : row_sums)
          product.local_element(node) += sum * field.local_element(node);
      }

      /** Two Chebyshev steps of the fourth kind. The product must be that of
       * the @p solution. */
      void
      smooth(NodalVector &solution, const NodalVector &load) const
      {
        // These damp all that is below 1.25, and the bounds leave nothing
        // above 1.
        constexpr double stretch = 1.2;
        const double     first   = 4 * stretch,
                     second      = 3.2 * stretch * stretch * unit;

        const std::size_t size = solution.locally_owned_size();
        const double     *b = load.begin(), *inverse = inverse_bounds.begin(),
                     *y = product.begin();
        double *x = solution.begin(), *d = update.begin();
#pragma omp simd
        for (std::size_t i = 0; i < size; ++i)
          d[i] = inverse[i] * (b[i] - unit * y[i]);
        multiply(update);
#pragma omp simd
        for (std::size_t i = 0; i < size; ++i)
          x[i] += first * d[i] - second * inverse[i] * y[i];
      }

      /** The matrix is so many times the edges and the sums of its rows, so
       * that any units fit into a float. */
      double                                       unit = 0;
      EdgeMatrix<dim, float>                       edges;
      std::vector<std::pair<unsigned int, double>> row_sums;

      ParentLevel<dim>              parents;
      std::unique_ptr<CoarseSolver> below;

      /** Of the sum of each row's magnitudes, and zero where held. */
      NodalVector inverse_bounds;

      mutable NodalVector update, product, parent_load, parent_solution;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_family_cycle(const EllipticOperator<dim> &fine,
                    const NodalSpace<dim>       &coarse,
                    const NormalFrames<dim>     &frames)
  {
    return std::make_unique<FamilyCycle<dim>>(
      coarse, frames, coarse_cell_matrices(fine, coarse, frames));
  }

  template std::unique_ptr<CoarseSolver>
  make_family_cycle(const EllipticOperator<2> &,
                    const NodalSpace<2> &,
                    const NormalFrames<2> &);
  template std::unique_ptr<CoarseSolver>
  make_family_cycle(const EllipticOperator<3> &,
                    const NodalSpace<3> &,
                    const NormalFrames<3> &);
} // namespace comoving
