#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/edge_matrix.h>

#include <algorithm>

namespace comoving
{
  namespace
  {
    /** The pairs of a family's nodes that share a cell. */
    template <int dim>
    struct FamilyEdges
    {
      static constexpr unsigned int count     = dim == 2 ? 20 : 158,
                                    n_corners = Families<dim>::n_children,
                                    per_cell  = n_corners * (n_corners - 1) / 2;

      constexpr FamilyEdges()
      {
        unsigned int n_known = 0;
        for (unsigned int child = 0; child < n_corners; ++child)
          for (unsigned int i = 0, pair = 0; i < n_corners; ++i)
            for (unsigned int j = 0; j < i; ++j, ++pair)
              {
                const unsigned int a = Families<dim>::node_of(child, i),
                                   b = Families<dim>::node_of(child, j);
                unsigned int edge    = 0;
                while (edge < n_known &&
                       (ends[edge][0] != a || ends[edge][1] != b))
                  ++edge;
                n_known               = std::max(n_known, edge + 1);
                ends[edge][0]         = a;
                ends[edge][1]         = b;
                of_child[child][pair] = edge;
              }
      }

      unsigned int ends[count][2] = {};

      /** In the order of a cell matrix's entries below the diagonal. */
      unsigned int of_child[n_corners][per_cell] = {};
    };

    template <int dim>
    constexpr FamilyEdges<dim> family_edges;

    /** For each pair of a cell's corners, what each of its coefficients adds to
     * their entry. */
    template <int dim>
    std::vector<double>
    laplace_table(const ShapeMatrices &shape)
    {
      constexpr unsigned int n = 1U << dim;
      using Cell               = TensorProduct<dim, 2>;
      Lanes gradients[n][dim][n];
      for (unsigned int i = 0; i < n; ++i)
        {
          Lanes nodal[n] = {};
          nodal[i].lane += 1;
          Cell::gradients(shape, nodal, gradients[i]);
        }

      std::vector<double> table;
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < i; ++j)
          for (unsigned int q = 0; q < n; ++q)
            {
              const auto product = [&](const int a, const int b) {
                return gradients[i][a][q].lane[0] * gradients[j][b][q].lane[0];
              };
              for (int a = 0; a < dim; ++a)
                table.push_back(product(a, a));
              for (int b = 1; b < dim; ++b)
                for (int a = 0; a < b; ++a)
                  table.push_back(product(a, b) + product(b, a));
            }
      return table;
    }

    template <int dim>
    COMOVING_VECTORIZED void
    laplace_entries(const double *table,
                    const Lanes  *coefficients,
                    Lanes        *entries)
    {
      // Several sums hide the latency of the additions.
      constexpr unsigned int n_at_once = dim == 2 ? 6 : 7,
                             n         = CellMetric<dim>::n_entries << dim;
      for (unsigned int first = 0; first < FamilyEdges<dim>::per_cell;
           first += n_at_once)
        {
          Lanes sums[n_at_once] = {};
          for (unsigned int k = 0; k < n; ++k)
            {
#pragma GCC unroll 7
              for (unsigned int r = 0; r < n_at_once; ++r)
                sums[r] += table[(first + r) * n + k] * coefficients[k];
            }
#pragma GCC unroll 7
          for (unsigned int r = 0; r < n_at_once; ++r)
            entries[first + r] = sums[r];
        }
    }

    template <int dim, typename Number>
    COMOVING_VECTORIZED void
    apply_on_families(const Families<dim> &families,
                      const Number        *weights,
                      const double        *field,
                      const unsigned int   stride,
                      double              *result)
    {
      using Family = TensorProduct<dim, 3>;
      for (unsigned int batch = 0; batch < families.n_batches(); ++batch)
        {
          const unsigned int *nodes = families.nodes_of(batch * n_lanes);
          Lanes               values[Family::size], sums[Family::size] = {};
          Family::gather(nodes, field, stride, values);
#pragma GCC unroll 158
          for (unsigned int edge = 0; edge < FamilyEdges<dim>::count;
               ++edge, weights += n_lanes)
            {
              const unsigned int a = family_edges<dim>.ends[edge][0],
                                 b = family_edges<dim>.ends[edge][1];
              const Lanes weight   = {Lanes::Register{
                weights[0], weights[1], weights[2], weights[3]}};
              const Lanes flux     = weight * (values[b] - values[a]);
              sums[a] += flux;
              sums[b] = sums[b] - flux;
            }
          Family::scatter(nodes, sums, stride, result);
        }
    }
  } // namespace

  template <int dim, typename Number>
  EdgeMatrix<dim, Number>::EdgeMatrix(const Families<dim> &families)
    : families(families)
    , weights(std::size_t(families.n_batches()) * n_lanes *
              FamilyEdges<dim>::count)
  {}

  template <int dim, typename Number>
  Number &
  EdgeMatrix<dim, Number>::weight(const unsigned int family,
                                  const unsigned int edge)
  {
    return weights[(std::size_t(family / n_lanes) * FamilyEdges<dim>::count +
                    edge) *
                     n_lanes +
                   family % n_lanes];
  }

  template <int dim, typename Number>
  void
  EdgeMatrix<dim, Number>::assemble(const std::vector<Lanes> &coefficients)
  {
    constexpr std::size_t per_batch = CellMetric<dim>::n_entries << dim;
    static const std::vector<double> table =
      laplace_table<dim>(ShapeMatrices(1));
    std::fill(weights.begin(), weights.end(), 0);
    for (std::size_t batch = 0; batch * per_batch < coefficients.size();
         ++batch)
      {
        Lanes entries[FamilyEdges<dim>::per_cell];
        laplace_entries<dim>(
          table.data(), &coefficients[batch * per_batch], entries);
        // Whole families fill whole batches.
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
          {
            const unsigned int cell = batch * n_lanes + lane;
            const auto        &edges =
              family_edges<dim>.of_child[families.child_of(cell)];
            Number *own = &weight(families.family_of(cell), 0);
            for (unsigned int pair = 0; pair < std::size(edges); ++pair)
              own[n_lanes * edges[pair]] += entries[pair].lane[lane];
          }
      }
  }

  template <int dim, typename Number>
  void
  EdgeMatrix<dim, Number>::add(const unsigned int cell,
                               const double       factor,
                               const double      *matrix)
  {
    constexpr unsigned int n = Families<dim>::n_children;
    const unsigned int    *edge =
      family_edges<dim>.of_child[families.child_of(cell)];
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < i; ++j)
        weight(families.family_of(cell), *edge++) += factor * matrix[i * n + j];
  }

  template <int dim, typename Number>
  void
  EdgeMatrix<dim, Number>::add_product(const double      *field,
                                       const unsigned int stride,
                                       double            *result) const
  {
    apply_on_families(families, weights.data(), field, stride, result);
  }

  template class EdgeMatrix<2, float>;
  template class EdgeMatrix<3, float>;
  template class EdgeMatrix<2, double>;
  template class EdgeMatrix<3, double>;
} // namespace comoving
