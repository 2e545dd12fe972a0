#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/smoother.h>
#include <comoving/solvers/vector_operations.h>

#include <map>
#include <random>

namespace comoving
{
  template <int dim>
  Smoother<dim>::Smoother(const EllipticOperator<dim> &matrix)
    : matrix(matrix)
    , inverse_diagonal(matrix.mesh.space().make_vector(matrix.n_components))
    , update(inverse_diagonal.get_partitioner())
    , product(inverse_diagonal.get_partitioner())
  {
    const NodalSpace<dim> &space = matrix.mesh.space();
    auto [laplace, robin]        = matrix.diagonals();
    std::map<unsigned int, const Tensor<2, dim> *> freedoms;
    for (const auto &[node, slider] : matrix.constraints.local_sliders)
      freedoms[node] = &matrix.constraints.sliders[slider].freedom;

    if (matrix.unknown.is_vector)
      for (const auto &node : space.moving.owned_nodes)
        {
          // The inverse of a I + b n n^T, after Sherman and Morrison.
          const double   a = laplace.local_element(node.local);
          const double   b = robin.local_element(node.local);
          Tensor<1, dim> n = matrix.boundary.normals()[node.on_boundary];
          if (const auto freedom = freedoms.find(node.local);
              freedom != freedoms.end())
            n = *freedom->second * n;
          blocks.push_back(
            {node.local, std::sqrt(b / (a * (a + b * n.norm_square()))) * n});
        }
    else
      combine(1, laplace, 1, robin);
    matrix.constraints.join(laplace);

    double *entry = inverse_diagonal.begin();
    for (const double diagonal : laplace)
      entry = std::fill_n(entry, matrix.n_components, 1 / diagonal);
    matrix.constraints.clear_held(inverse_diagonal);
  }

  template <int dim>
  void
  Smoother<dim>::jacobi(const double       keep,
                        const double       gain,
                        const NodalVector &residual) const
  {
    const double     *r        = residual.begin();
    const double     *diagonal = inverse_diagonal.begin();
    double           *d        = update.begin();
    const std::size_t size     = update.locally_owned_size();
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i)
      d[i] = keep * d[i] + gain * diagonal[i] * r[i];

    for (const Block &block : blocks)
      {
        double along = 0;
        for (int c = 0; c < dim; ++c)
          along += block.direction[c] * r[dim * block.node + c];
        for (int c = 0; c < dim; ++c)
          d[dim * block.node + c] -= gain * along * block.direction[c];
      }
  }

  template <int dim>
  double
  Smoother<dim>::estimate_largest_eigenvalue() const
  {
    // Noise from the cells' keys, so that it is the same on any number of
    // ranks: whole numbers add up exactly. Knuth's multiplier spreads the
    // seeds.
    constexpr unsigned int multiplier = 2654435761U, amplitude = 1000;
    const NodalSpace<dim> &space = matrix.mesh.space();
    product                      = 0;
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      {
        std::minstd_rand noise(space.forest.cell_keys[cell] * multiplier + 1);
        for (const unsigned int *node = space.nodes_of(cell);
             node != space.nodes_of(cell + 1);
             ++node)
          for (unsigned int c = 0; c < matrix.n_components; ++c)
            product.local_element(matrix.n_components * *node + c) +=
              double(noise() % (2 * amplitude + 1)) - amplitude;
      }
    product.compress(VectorOperation::add);
    matrix.constraints.apply(product);

    // The iteration converges from below, and the cells go on deforming. With
    // a margin for that, a rough estimate will do.
    constexpr double       safety       = 1.2;
    constexpr unsigned int n_iterations = 12;
    double                 eigenvalue   = 1;
    for (unsigned int iteration = 0; iteration < n_iterations; ++iteration)
      {
        jacobi(0, 1, product);
        double norms[2] = {local_dot(update, product), 0};
        matrix.vmult(product, update);
        norms[1] = local_dot(update, product);
        sum_in_place(matrix.mesh.communicator(), norms, 2);
        eigenvalue = norms[1] / norms[0];
      }
    return safety * eigenvalue;
  }

  template <int dim>
  void
  Smoother<dim>::smooth(NodalVector &solution,
                        NodalVector &residual,
                        const double largest_eigenvalue,
                        const bool   needed) const
  {
    AssertDimension(solution.size(), update.size());
    AssertDimension(residual.size(), update.size());

    // The higher the degree, the more of the spectrum Q_1 leaves to this.
    constexpr unsigned int fewest_steps = 2;
    const unsigned int     n_steps =
      std::max(fewest_steps, matrix.mesh.degree() - 1);
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        const double k = step;
        jacobi(step == 0 ? 0 : (2 * k - 1) / (2 * k + 3),
               (8 * k + 4) / (2 * k + 3) / largest_eigenvalue,
               residual);
        combine(1, solution, 1, update);
        if (needed || step + 1 < n_steps)
          {
            matrix.vmult(product, update);
            combine(1, residual, -1, product);
          }
      }
  }

  template class Smoother<2>;
  template class Smoother<3>;
} // namespace comoving
