#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/condensed_cells.h>
#include <comoving/solvers/with_count.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <numeric>

namespace comoving
{
  namespace
  {
    /** So many rows share each earlier one that is read. */
    constexpr unsigned int n_rows_at_once = 4;

    /**
     * Eliminates the first @p m unknowns in the lower triangle of an n by n
     * @p matrix. Leaves L and 1/D in their columns, and the Schur complement in
     * the others. @p scaled has room for some rows of L D.
     */
    COMOVING_VECTORIZED void
    eliminate_inner_nodes(Lanes            *matrix,
                          const std::size_t n,
                          const std::size_t m,
                          Lanes            *scaled)
    {
      for (std::size_t first = 0; first < n; first += n_rows_at_once)
        {
          const std::size_t end = std::min(first + n_rows_at_once, n);
          for (std::size_t j = 0; j < end; ++j)
            {
              const Lanes *earlier              = matrix + j * n;
              Lanes        sums[n_rows_at_once] = {};
              for (std::size_t k = 0; k < std::min(j, m); ++k)
                {
#pragma GCC unroll 4
                  for (unsigned int r = 0; r < n_rows_at_once; ++r)
                    sums[r] += scaled[n_rows_at_once * k + r] * earlier[k];
                }

#pragma GCC unroll 4
              for (unsigned int r = 0; r < n_rows_at_once; ++r)
                if (const std::size_t i = first + r; j <= i && i < end)
                  {
                    Lanes      &entry              = matrix[i * n + j];
                    const Lanes rest               = entry - sums[r];
                    scaled[n_rows_at_once * j + r] = rest;
                    entry                          = j >= m ? rest :
                                                     j < i ? rest * earlier[j] :
                                                             inverse(rest);
                  }
            }
        }
    }

    template <typename Factor>
    Lanes
    widened(const Factor &factor)
    {
      return {__builtin_convertvector(factor, Lanes::Register)};
    }

    /** Where the values of a batch's nodes are, for @p n components. */
    template <int n>
    struct BatchAccess
    {
      Lanes
      read(const unsigned int i, const int c) const
      {
        static_assert(n_lanes == 4);
        const auto at = [&](const unsigned int lane) {
          const std::size_t number = numbers[lane * n_nodes + i];
          return i < n_inner ? field[n * number + c] :
                               skeleton[c * skeleton_size + number];
        };
        return {Lanes::Register{at(0), at(1), at(2), at(3)}};
      }

      /** The lanes that repeat the last cell go first, and are overwritten. */
      void
      write_inner(const unsigned int i, const int c, const Lanes &values) const
      {
#pragma GCC unroll 4
        for (int lane = n_lanes - 1; lane >= 0; --lane)
          field[n * std::size_t(numbers[lane * n_nodes + i]) + c] =
            values.lane[lane];
      }

      const unsigned int *numbers;
      unsigned int        n_nodes, n_inner;
      double             *field;
      const double       *skeleton;
      std::size_t         skeleton_size;
    };

    template <int n, typename Factors>
    COMOVING_VECTORIZED void
    substitute_forward(const Factors    &factors,
                       double           *field,
                       double           *skeleton,
                       const std::size_t skeleton_size)
    {
      const unsigned int size = factors.n_nodes, m = factors.n_inner;
      BatchAccess<n>     batch{
        factors.numbers.data(), size, m, field, skeleton, skeleton_size};
      const auto        *row = factors.of_l.data();
      std::vector<Lanes> values(n * m);
      for (std::size_t done = 0; done < factors.inverse_of_d.size();
           done += m, batch.numbers += n_lanes * size)
        for (unsigned int i = 0; i < size; ++i)
          {
            // Two sums hide the latency of the additions.
            Lanes              even[n] = {}, odd[n] = {};
            const unsigned int length = std::min(i, m);
            unsigned int       k      = 0;
            for (; k + 1 < length; k += 2)
              {
#pragma GCC unroll 3
                for (int c = 0; c < n; ++c)
                  {
                    even[c] += widened(row[k]) * values[n * k + c];
                    odd[c] += widened(row[k + 1]) * values[n * (k + 1) + c];
                  }
              }
#pragma GCC unroll 3
            for (int c = 0; c < n; ++c)
              {
                Lanes sum = even[c] + odd[c];
                if (k < length)
                  sum += widened(row[k]) * values[n * k + c];
                if (i < m)
                  {
                    values[n * i + c] = batch.read(i, c) - sum;
                    batch.write_inner(
                      i, c, values[n * i + c] * factors.inverse_of_d[done + i]);
                  }
                else
#pragma GCC unroll 4
                  for (unsigned int lane = 0; lane < n_lanes; ++lane)
                    skeleton[c * skeleton_size +
                             batch.numbers[lane * size + i]] -= sum.lane[lane];
              }
            row += length;
          }
    }

    template <int n, typename Factors>
    COMOVING_VECTORIZED void
    substitute_backward(const Factors    &factors,
                        double           *field,
                        const double     *skeleton,
                        const std::size_t skeleton_size)
    {
      const unsigned int size = factors.n_nodes, m = factors.n_inner;
      BatchAccess<n>     batch{
        factors.numbers.data(), size, m, field, skeleton, skeleton_size};
      const std::size_t n_in_triangle = m * (m - 1) / 2,
                        n_per_batch   = n_in_triangle + (size - m) * m;
      std::vector<Lanes> values(n * size);
      for (std::size_t end = n_per_batch; end <= factors.of_l.size() && m > 0;
           end += n_per_batch, batch.numbers += n_lanes * size)
        {
          for (unsigned int i = 0; i < size; ++i)
#pragma GCC unroll 3
            for (int c = 0; c < n; ++c)
              values[n * i + c] = batch.read(i, c);

          // The skeleton's values are known, so their sums stay in registers.
          const auto *row = &factors.of_l[end - n_per_batch + n_in_triangle];
          for (unsigned int k = 0; k < m; ++k)
            {
              // The processor does not foresee this order of reading.
              constexpr std::size_t per_cache_line = 4;
              for (std::size_t next = end + k * per_cache_line;
                   next < std::min(end + n_per_batch, factors.of_l.size());
                   next += m * per_cache_line)
                __builtin_prefetch(&factors.of_l[next]);

              Lanes even[n] = {}, odd[n] = {};
              for (unsigned int i = m; i < size; i += 2)
                {
#pragma GCC unroll 3
                  for (int c = 0; c < n; ++c)
                    {
                      even[c] +=
                        widened(row[(i - m) * m + k]) * values[n * i + c];
                      odd[c] += widened(row[(i + 1 - m) * m + k]) *
                                values[n * (i + 1) + c];
                    }
                }
#pragma GCC unroll 3
              for (int c = 0; c < n; ++c)
                values[n * k + c] = values[n * k + c] - (even[c] + odd[c]);
            }
          for (unsigned int i = m; i-- > 0;)
            {
              row -= i;
              Lanes known[n];
#pragma GCC unroll 3
              for (int c = 0; c < n; ++c)
                batch.write_inner(i, c, known[c] = values[n * i + c]);
              for (unsigned int k = 0; k < i; ++k)
#pragma GCC unroll 3
                for (int c = 0; c < n; ++c)
                  values[n * k + c] =
                    values[n * k + c] - widened(row[k]) * known[c];
            }
        }
    }
  } // namespace

  template <int dim>
  CondensedCells<dim>::CondensedCells(const MovingMesh<dim>      &mesh,
                                      const LaplaceOperator<dim> &laplace,
                                      DenseBlocks                &blocks)
    : space(mesh.space())
    , order(space.nodes_per_cell)
  {
    std::iota(order.begin(), order.end(), 0);
    factors.n_nodes = order.size();
    factors.n_inner = std::stable_partition(
                        order.begin(),
                        order.end(),
                        [&](unsigned int i) {
                          for (int d = 0; d < dim; ++d, i /= space.degree + 1)
                            if (i % (space.degree + 1) % space.degree == 0)
                              return false;
                          return true;
                        }) -
                      order.begin();
    Assert((factors.n_nodes - factors.n_inner) % 2 == 0, ExcInternalError());
    number_skeleton();
    factorise(laplace, blocks);
  }

  template <int dim>
  void
  CondensedCells<dim>::number_skeleton()
  {
    const unsigned int m       = factors.n_inner;
    NodalVector        numbers = space.make_vector();
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      for (unsigned int i = 0; i < m; ++i)
        numbers.local_element(space.nodes_of(cell)[order[i]]) = -1;

    const int        n_own = space.n_owned_nodes() - m * space.n_cells();
    std::vector<int> ends =
      Utilities::MPI::all_gather(space.communicator, n_own);
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    skeleton_size = ends.back();
    int next =
      ends[Utilities::MPI::this_mpi_process(space.communicator)] - n_own;
    for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
      if (numbers.local_element(node) == 0)
        {
          numbers.local_element(node) = next++;
          own_skeleton.push_back(node);
        }

    numbers.update_ghost_values();
    skeleton_index.assign(numbers.begin(),
                          numbers.begin() + space.n_local_nodes());
    factors.numbers.resize(space.n_batches() * n_lanes * order.size());
    unsigned int *number = factors.numbers.data();
    for (unsigned int cell = 0; cell < space.n_batches() * n_lanes; ++cell)
      for (unsigned int i = 0; i < order.size(); ++i)
        {
          const unsigned int node = space.nodes_of(cell)[order[i]];
          *number++               = i < m ? node : skeleton_index[node];
        }
  }

  template <int dim>
  void
  CondensedCells<dim>::factorise(const LaplaceOperator<dim> &laplace,
                                 DenseBlocks                &blocks)
  {
    const std::size_t n = factors.n_nodes, m = factors.n_inner;
    factors.of_l.resize(space.n_batches() * (m * (m - 1) / 2 + (n - m) * m));
    factors.inverse_of_d.reserve(space.n_batches() * m);
    blocks.size = n - m;
    blocks.values.resize(space.n_cells() * (n - m) * (n - m + 1) / 2);
    Factor *factor = factors.of_l.data();
    double *entry  = blocks.values.data();

    std::vector<unsigned int> places(n);
    for (unsigned int i = 0; i < n; ++i)
      places[order[i]] = i;
    std::vector<Lanes> matrix(n * n), scratch(n_rows_at_once * n);
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      {
        laplace.lower_triangles(batch, places, matrix.data());
        // The lanes beyond the last cell are zero, and must not be divided by.
        const unsigned int n_cells =
          std::min(n_lanes, space.n_cells() - batch * n_lanes);
        for (unsigned int lane = n_cells; lane < n_lanes; ++lane)
          for (std::size_t i = 0; i < n; ++i)
            matrix[i * n + i].lane[lane] = 1;

        eliminate_inner_nodes(matrix.data(), n, m, scratch.data());
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t k = 0; k < std::min(i, m); ++k)
            *factor++ = __builtin_convertvector(matrix[i * n + k].lane, Factor);
        for (std::size_t i = 0; i < m; ++i)
          factors.inverse_of_d.push_back(matrix[i * n + i]);

        for (unsigned int lane = 0; lane < n_cells; ++lane)
          {
            const unsigned int *numbers =
              &factors.numbers[(batch * n_lanes + lane) * n];
            blocks.unknowns.insert(
              blocks.unknowns.end(), numbers + m, numbers + n);
            for (std::size_t i = m; i < n; ++i)
              for (std::size_t j = m; j <= i; ++j)
                *entry++ = matrix[i * n + j].lane[lane];
          }
      }
  }

  template <int dim>
  void
  CondensedCells<dim>::condense(NodalVector &field, double *skeleton) const
  {
    const std::size_t size = n_skeleton_nodes();
    with_count(field.size(), space.dof_handler.n_dofs(), [&](const auto count) {
      constexpr int n = decltype(count)::value;
      for (const unsigned int node : own_skeleton)
        for (int c = 0; c < n; ++c)
          skeleton[c * size + skeleton_index[node]] +=
            field.local_element(n * node + c);
      substitute_forward<n>(factors, field.begin(), skeleton, size);
    });
  }

  template <int dim>
  void
  CondensedCells<dim>::expand(NodalVector &field, const double *skeleton) const
  {
    const std::size_t size = n_skeleton_nodes();
    with_count(field.size(), space.dof_handler.n_dofs(), [&](const auto count) {
      constexpr int n = decltype(count)::value;
      for (const unsigned int node : own_skeleton)
        for (int c = 0; c < n; ++c)
          field.local_element(n * node + c) =
            skeleton[c * size + skeleton_index[node]];
      substitute_backward<n>(factors, field.begin(), skeleton, size);
    });
  }

  template class CondensedCells<2>;
  template class CondensedCells<3>;
} // namespace comoving
