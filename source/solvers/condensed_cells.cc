#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/condensed_cells.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <numeric>

namespace comoving
{
  namespace
  {
    /** Two sums hide the latency of the additions. */
    Lanes
    inner_product_of(const Lanes *a, const Lanes *b, const unsigned int size)
    {
      Lanes even = {};
      Lanes odd  = {};
      for (unsigned int k = 0; k + 1 < size; k += 2)
        {
          even += a[k] * b[k];
          odd += a[k + 1] * b[k + 1];
        }
      if (size % 2 == 1)
        even += a[size - 1] * b[size - 1];
      return even + odd;
    }

    /**
     * Eliminates the first @p m unknowns in the lower triangle of an n by n
     * @p matrix. Leaves L and 1/D in their columns, and the Schur complement in
     * the others. @p scaled has room for a row of L D.
     */
    COMOVING_VECTORIZED void
    eliminate_inner_nodes(Lanes             *matrix,
                          const unsigned int n,
                          const unsigned int m,
                          Lanes             *scaled)
    {
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j <= i; ++j)
          {
            const Lanes *earlier = matrix + j * n;
            Lanes       &entry   = matrix[i * n + j];
            entry                = entry - inner_product_of(
                              scaled, earlier, std::min<unsigned int>(j, m));
            if (j < m && j < i)
              {
                scaled[j] = entry;
                entry     = entry * earlier[j];
              }
            else if (j < m)
              entry = inverse(entry);
          }
    }

    COMOVING_VECTORIZED void
    substitute_forward(const Lanes       *factors,
                       const unsigned int n,
                       const unsigned int m,
                       Lanes             *values)
    {
      const Lanes *row = factors;
      for (unsigned int i = 0; i < n; row += std::min(++i, m))
        values[i] = values[i] - inner_product_of(row, values, std::min(i, m));
      for (unsigned int i = 0; i < m; ++i)
        values[i] = values[i] * factors[i * (i + 3) / 2];
    }

    /** @p end is that of a batch's factors. */
    COMOVING_VECTORIZED void
    substitute_backward(const Lanes       *end,
                        const unsigned int n,
                        const unsigned int m,
                        Lanes             *values)
    {
      const Lanes *row = end;
      for (unsigned int i = n - 1; i > 0; --i)
        {
          row -= std::min(i + 1, m);
          const Lanes known = values[i];
          for (unsigned int k = 0, size = std::min(i, m); k < size; ++k)
            values[k] = values[k] - row[k] * known;
        }
    }
  } // namespace

  template <int dim>
  CondensedCells<dim>::CondensedCells(const MovingMesh<dim>      &mesh,
                                      const LaplaceOperator<dim> &laplace,
                                      std::vector<MatrixEntry>   &entries)
    : space(mesh.space())
    , order(space.nodes_per_cell)
  {
    std::iota(order.begin(), order.end(), 0);
    n_inner = std::stable_partition(
                order.begin(),
                order.end(),
                [&](unsigned int i) {
                  for (int d = 0; d < dim; ++d, i /= space.degree + 1)
                    if (i % (space.degree + 1) % space.degree == 0)
                      return false;
                  return true;
                }) -
              order.begin();
    number_skeleton();
    factorise(laplace, entries);
  }

  template <int dim>
  template <typename Visitor>
  void
  CondensedCells<dim>::for_each_node(const unsigned int batch,
                                     const Visitor     &visit) const
  {
    const unsigned int n_cells =
      std::min(n_lanes, space.n_cells() - batch * n_lanes);
    for (unsigned int lane = 0; lane < n_cells; ++lane)
      {
        const unsigned int *nodes = space.nodes_of(batch * n_lanes + lane);
        for (unsigned int i = 0; i < order.size(); ++i)
          visit(lane, i, nodes[order[i]]);
      }
  }

  template <int dim>
  void
  CondensedCells<dim>::number_skeleton()
  {
    NodalVector numbers = space.make_vector();
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      for_each_node(batch,
                    [&](unsigned int, unsigned int i, unsigned int node) {
                      if (i < n_inner)
                        numbers.local_element(node) = -1;
                    });

    const int n_own = space.n_owned_nodes() - n_inner * space.n_cells();
    const std::vector<int> counts =
      Utilities::MPI::all_gather(space.communicator, n_own);
    skeleton_size = std::accumulate(counts.begin(), counts.end(), 0);
    int next      = std::accumulate(
      counts.begin(),
      counts.begin() + Utilities::MPI::this_mpi_process(space.communicator),
      0);
    for (double &number : numbers)
      if (number == 0)
        number = next++;

    numbers.update_ghost_values();
    for (unsigned int node = 0; node < space.n_local_nodes(); ++node)
      skeleton_index.push_back(numbers.local_element(node));
  }

  template <int dim>
  void
  CondensedCells<dim>::factorise(const LaplaceOperator<dim> &laplace,
                                 std::vector<MatrixEntry>   &entries)
  {
    const std::size_t n = order.size();
    const std::size_t m = n_inner;
    factors_per_batch   = m * (m + 1) / 2 + (n - m) * m;
    factors.reserve(space.n_batches() * factors_per_batch);
    entries.reserve(space.n_cells() * (n - m) * (n - m + 1) / 2);

    std::vector<Lanes> matrix(n * n);
    std::vector<Lanes> column(n);
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      {
        for (std::size_t i = 0; i < n; ++i)
          {
            std::fill(column.begin(), column.end(), Lanes{});
            column[order[i]].lane += 1;
            laplace.apply_to_batch(batch, column.data());
            for (std::size_t j = 0; j <= i; ++j)
              matrix[i * n + j] = column[order[j]];
          }
        // The lanes beyond the last cell are zero, and must not be divided by.
        for (unsigned int lane = space.n_cells() - batch * n_lanes;
             lane < n_lanes;
             ++lane)
          for (std::size_t i = 0; i < n; ++i)
            matrix[i * n + i].lane[lane] = 1;

        eliminate_inner_nodes(matrix.data(), n, m, column.data());
        for (std::size_t i = 0; i < n; ++i)
          factors.insert(
            factors.end(), &matrix[i * n], &matrix[i * n] + std::min(i + 1, m));

        std::vector<int> numbers(n);
        for_each_node(
          batch, [&](unsigned int lane, unsigned int i, unsigned int node) {
            numbers[i] = skeleton_index[node];
            for (std::size_t j = m; j <= i; ++j)
              entries.push_back({std::max(numbers[i], numbers[j]),
                                 std::min(numbers[i], numbers[j]),
                                 matrix[i * n + j].lane[lane]});
          });
      }
  }

  template <int dim>
  void
  CondensedCells<dim>::condense(NodalVector       &field,
                                const unsigned int component,
                                double            *skeleton) const
  {
    const std::size_t stride = field.size() / space.dof_handler.n_dofs();
    AssertIndexRange(component, stride);
    double *load = field.begin() + component;
    for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
      if (skeleton_index[node] >= 0)
        skeleton[skeleton_index[node]] += load[stride * node];

    std::vector<Lanes> values(order.size());
    for (unsigned int batch = 0; batch < space.n_batches() && n_inner > 0;
         ++batch)
      {
        for_each_node(
          batch, [&](unsigned int lane, unsigned int i, unsigned int node) {
            values[i].lane[lane] = i < n_inner ? load[stride * node] : 0;
          });
        substitute_forward(&factors[batch * factors_per_batch],
                           order.size(),
                           n_inner,
                           values.data());
        for_each_node(
          batch, [&](unsigned int lane, unsigned int i, unsigned int node) {
            if (i < n_inner)
              load[stride * node] = values[i].lane[lane];
            else
              skeleton[skeleton_index[node]] += values[i].lane[lane];
          });
      }
  }

  template <int dim>
  void
  CondensedCells<dim>::expand(NodalVector       &field,
                              const unsigned int component,
                              const double      *skeleton) const
  {
    const std::size_t stride = field.size() / space.dof_handler.n_dofs();
    AssertIndexRange(component, stride);
    double *solution = field.begin() + component;
    for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
      if (skeleton_index[node] >= 0)
        solution[stride * node] = skeleton[skeleton_index[node]];

    std::vector<Lanes> values(order.size());
    for (unsigned int batch = 0; batch < space.n_batches() && n_inner > 0;
         ++batch)
      {
        for_each_node(
          batch, [&](unsigned int lane, unsigned int i, unsigned int node) {
            values[i].lane[lane] = i < n_inner ? solution[stride * node] :
                                                 skeleton[skeleton_index[node]];
          });
        substitute_backward(factors.data() + (batch + 1) * factors_per_batch,
                            order.size(),
                            n_inner,
                            values.data());
        for_each_node(
          batch, [&](unsigned int lane, unsigned int i, unsigned int node) {
            if (i < n_inner)
              solution[stride * node] = values[i].lane[lane];
          });
      }
  }

  template class CondensedCells<2>;
  template class CondensedCells<3>;
} // namespace comoving
