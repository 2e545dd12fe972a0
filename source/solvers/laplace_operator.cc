#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/laplace_operator.h>

namespace comoving
{
  namespace
  {
    template <int size>
    void
    weigh(const Lanes *weights, const unsigned int batch, Lanes *nodal)
    {
      if (weights != nullptr)
#pragma GCC unroll 8
        for (int i = 0; i < size; ++i)
          nodal[i] = weights[batch] * nodal[i];
    }

    /** Replaces the values on a batch of cells by their product with the cell
     * matrices. */
    template <int dim, int n>
    void
    apply_cell_matrices(const CellMetric<dim> &metric,
                        const CellWeights     &weights,
                        const unsigned int     batch,
                        Lanes                 *nodal)
    {
      using Cell              = TensorProduct<dim, n>;
      constexpr int n_entries = CellMetric<dim>::n_entries;

      Lanes        flux[dim][Cell::size];
      const Lanes *g =
        &weights.coefficients[std::size_t(batch) * Cell::size * n_entries];
      ReadAhead ahead{
        reinterpret_cast<std::uintptr_t>(g + Cell::size * n_entries)};
      Cell::gradients(metric.shape, nodal, flux, ahead);
#pragma GCC unroll 8
      for (int q = 0; q < Cell::size; ++q, g += n_entries)
        {
          const Lanes x = flux[0][q];
          const Lanes y = flux[1][q];
          if constexpr (dim == 2)
            {
              flux[0][q] = g[0] * x + g[2] * y;
              flux[1][q] = g[2] * x + g[1] * y;
            }
          else
            {
              const Lanes z = flux[2][q];
              flux[0][q]    = g[0] * x + g[3] * y + g[4] * z;
              flux[1][q]    = g[3] * x + g[1] * y + g[5] * z;
              flux[2][q]    = g[4] * x + g[5] * y + g[2] * z;
            }
        }
      Cell::test_with_gradients(metric.shape,
                                flux,
                                nodal,
                                weights.reaction == nullptr ?
                                  nullptr :
                                  weights.reaction +
                                    std::size_t(batch) * Cell::size,
                                ahead);
      weigh<Cell::size>(weights.of_cells, batch, nodal);
    }

    template <int dim, int n>
    COMOVING_VECTORIZED void
    apply_on_cells(const TensorProduct<dim, n> cell,
                   const NodalSpace<dim>      &space,
                   const CellMetric<dim>      &metric,
                   const CellWeights          &weights,
                   const unsigned int          n_components,
                   const double               *field,
                   double                     *result)
    {
      for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
        for (unsigned int c = 0; c < n_components; ++c)
          {
            Lanes nodal[TensorProduct<dim, n>::size];
            cell.gather(
              space.nodes_of(batch * n_lanes), field + c, n_components, nodal);
            apply_cell_matrices<dim, n>(metric, weights, batch, nodal);
            cell.scatter(
              space.nodes_of(batch * n_lanes), nodal, n_components, result + c);
          }
    }

    template <int dim, int n>
    COMOVING_VECTORIZED void
    apply_on_batch(const TensorProduct<dim, n>,
                   const CellMetric<dim> &metric,
                   const CellWeights     &weights,
                   const unsigned int     batch,
                   Lanes                 *nodal)
    {
      apply_cell_matrices<dim, n>(metric, weights, batch, nodal);
    }

    /** By sum factorisation, in a quarter of the time that a product with each
     * unit vector takes. */
    template <int n>
    COMOVING_VECTORIZED void
    fill_planar_matrices(const TensorProduct<2, n>,
                         const ShapeMatrices &shape,
                         const CellWeights   &weights,
                         const unsigned int   batch,
                         const unsigned int  *places,
                         Lanes               *matrix)
    {
      // Of shape function i at Gauss point q.
      double values[n][n], slopes[n][n] = {};
      for (int i = 0; i < n; ++i)
        for (int q = 0; q < n; ++q)
          {
            values[i][q] = shape.values.entries[q * n + i];
            for (int r = 0; r < n; ++r)
              slopes[i][q] += shape.derivatives.entries[q * n + r] *
                              shape.values.entries[r * n + i];
          }

      const std::size_t first = std::size_t(batch) * n * n;
      const Lanes      *g     = weights.coefficients + 3 * first;
      for (int i = 0; i < n; ++i)
        for (int j = 0; j <= i; ++j)
          {
            // The integrals along x, by the derivatives along y that they go
            // with: of neither function, of the row's, the column's, or both.
            Lanes terms[4][n];
            for (int y = 0; y < n; ++y)
              {
                Lanes sums[4] = {};
                for (int x = 0, q = y * n; x < n; ++x, ++q)
                  {
                    sums[0] += slopes[i][x] * slopes[j][x] * g[3 * q];
                    sums[1] += values[i][x] * slopes[j][x] * g[3 * q + 2];
                    sums[2] += slopes[i][x] * values[j][x] * g[3 * q + 2];
                    sums[3] += values[i][x] * values[j][x] * g[3 * q + 1];
                    if (weights.reaction != nullptr)
                      sums[0] += values[i][x] * values[j][x] *
                                 weights.reaction[first + q];
                  }
                weigh<4>(weights.of_cells, batch, sums);
#pragma GCC unroll 4
                for (int t = 0; t < 4; ++t)
                  terms[t][y] = sums[t];
              }

            for (int k = 0; k < n; ++k)
              {
                Lanes sums[n] = {};
                for (int y = 0; y < n; ++y)
                  {
                    const Lanes plain =
                      values[k][y] * terms[0][y] + slopes[k][y] * terms[1][y];
                    const Lanes sloped =
                      values[k][y] * terms[2][y] + slopes[k][y] * terms[3][y];
#pragma GCC unroll 9
                    for (int l = 0; l < n; ++l)
                      sums[l] =
                        sums[l] + values[l][y] * plain + slopes[l][y] * sloped;
                  }
#pragma GCC unroll 9
                for (int l = 0; l < n; ++l)
                  {
                    const unsigned int a = places[k * n + i],
                                       b = places[l * n + j];
                    matrix[std::max(a, b) * n * n + std::min(a, b)] = sums[l];
                  }
              }
          }
    }

    template <int dim, int n>
    COMOVING_VECTORIZED void
    add_diagonal(const TensorProduct<dim, n>,
                 const NodalSpace<dim> &space,
                 const CellMetric<dim> &metric,
                 const CellWeights     &weights,
                 double                *diagonal)
    {
      using Cell              = TensorProduct<dim, n>;
      constexpr int n_entries = CellMetric<dim>::n_entries;

      // For each entry of the metric and for the reaction, the derivatives in
      // each direction.
      constexpr int orders_2d[4][3] = {
        {2, 0, 0}, {0, 2, 0}, {1, 1, 0}, {0, 0, 0}};
      constexpr int orders_3d[7][3] = {{2, 0, 0},
                                       {0, 2, 0},
                                       {0, 0, 2},
                                       {1, 1, 0},
                                       {1, 0, 1},
                                       {0, 1, 1},
                                       {0, 0, 0}};

      const auto &products = metric.shape.products;
      for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
        {
          const Lanes *g =
            &weights.coefficients[std::size_t(batch) * Cell::size * n_entries];
          Lanes sum[Cell::size] = {};
          for (int entry = 0;
               entry < n_entries + (weights.reaction == nullptr ? 0 : 1);
               ++entry)
            {
              const int *orders =
                dim == 2 ? orders_2d[entry] : orders_3d[entry];
              Lanes term[Cell::size];
              for (int q = 0; q < Cell::size; ++q)
                term[q] =
                  entry == n_entries ?
                    weights.reaction[std::size_t(batch) * Cell::size + q] :
                    (entry < dim ? 1. : 2.) * g[q * n_entries + entry];
              if constexpr (dim == 3)
                Cell::template along<2>(products[orders[2]], term, term);
              Cell::template along<1>(products[orders[1]], term, term);
              Cell::template along<0, true>(products[orders[0]], term, sum);
            }
          weigh<Cell::size>(weights.of_cells, batch, sum);
          Cell::scatter(space.nodes_of(batch * n_lanes), sum, 1, diagonal);
        }
    }
  } // namespace

  template <int dim>
  LaplaceOperator<dim>::LaplaceOperator(const MovingMesh<dim> &mesh,
                                        const bool             is_stiffened,
                                        const Medium *const    medium)
    : mesh(mesh)
    , weights{(medium != nullptr && !medium->coefficients.empty() ?
                 medium->coefficients :
               is_stiffened || !mesh.is_axisymmetric() ?
                 mesh.metric().coefficients :
                 mesh.metric().revolved_coefficients)
                .data(),
              is_stiffened && !mesh.metric().stiffening.empty() ?
                mesh.metric().stiffening.data() :
                nullptr,
              medium != nullptr && !medium->reaction.empty() ?
                medium->reaction.data() :
                nullptr}
  {}

  template <int dim>
  void
  LaplaceOperator<dim>::vmult(NodalVector       &result,
                              const NodalVector &field) const
  {
    field.update_ghost_values();
    result = 0;
    add_cells(result, field, 1);
    result.compress(VectorOperation::add);
    field.zero_out_ghost_values();
  }

  template <int dim>
  void
  LaplaceOperator<dim>::add_cells(NodalVector       &result,
                                  const NodalVector &field,
                                  const unsigned int n_components) const
  {
    AssertDimension(field.locally_owned_size(),
                    n_components * mesh.space().n_owned_nodes());
    AssertDimension(result.locally_owned_size(), field.locally_owned_size());
    Assert(&result != &field, ExcMessage("The product is not made in place."));
    const CellMetric<dim> &metric = mesh.metric();
    if (metric.edge_matrix &&
        weights.coefficients == metric.coefficients.data() &&
        weights.of_cells == nullptr && weights.reaction == nullptr)
      {
        for (unsigned int c = 0; c < n_components; ++c)
          metric.edge_matrix->add_product(
            field.begin() + c, n_components, result.begin() + c);
        return;
      }
    with_tensor_product<dim>(mesh.degree(), [&](const auto cell) {
      apply_on_cells(cell,
                     mesh.space(),
                     mesh.metric(),
                     weights,
                     n_components,
                     field.begin(),
                     result.begin());
    });
  }

  template <int dim>
  void
  LaplaceOperator<dim>::apply_to_batch(const unsigned int batch,
                                       Lanes             *nodal) const
  {
    AssertIndexRange(batch, mesh.space().n_batches());
    with_tensor_product<dim>(mesh.degree(), [&](const auto cell) {
      apply_on_batch(cell, mesh.metric(), weights, batch, nodal);
    });
  }

  template <int dim>
  void
  LaplaceOperator<dim>::lower_triangles(const unsigned int               batch,
                                        const std::vector<unsigned int> &places,
                                        Lanes *matrix) const
  {
    const std::size_t n = mesh.space().nodes_per_cell;
    AssertDimension(places.size(), n);
    if constexpr (dim == 2)
      with_tensor_product<dim>(mesh.degree(), [&](const auto cell) {
        fill_planar_matrices(
          cell, mesh.metric().shape, weights, batch, places.data(), matrix);
      });
    else
      for (std::size_t i = 0; i < n; ++i)
        {
          std::vector<Lanes> column(n);
          column[i].lane += 1;
          apply_to_batch(batch, column.data());
          for (std::size_t j = 0; j < n; ++j)
            matrix[places[i] * n + places[j]] = column[j];
        }
  }

  template <int dim>
  NodalVector
  LaplaceOperator<dim>::diagonal() const
  {
    NodalVector diagonal = mesh.space().make_vector();
    with_tensor_product<dim>(mesh.degree(), [&](const auto cell) {
      add_diagonal(
        cell, mesh.space(), mesh.metric(), weights, diagonal.begin());
    });
    diagonal.compress(VectorOperation::add);
    return diagonal;
  }

  template <int dim>
  std::vector<double>
  LaplaceOperator<dim>::cell_matrices(const NodalSpace<dim> &coarse) const
  {
    AssertDimension(coarse.n_cells(), mesh.space().n_cells());
    const std::size_t         n = coarse.nodes_per_cell;
    const std::vector<double> embedding =
      embedding_matrix(dim, coarse.degree, mesh.degree());

    std::vector<double> matrices(coarse.n_batches() * n_lanes * n * n);
    std::vector<Lanes>  column(mesh.space().nodes_per_cell);
    for (unsigned int batch = 0; batch < coarse.n_batches(); ++batch)
      for (unsigned int j = 0; j < n; ++j)
        {
          for (unsigned int k = 0; k < column.size(); ++k)
            column[k].lane = embedding[k * n + j] + Lanes::Register{};
          apply_to_batch(batch, column.data());

          for (unsigned int i = 0; i < n; ++i)
            {
              Lanes entry = {};
              if (n == column.size())
                entry = column[i];
              else
                for (unsigned int k = 0; k < column.size(); ++k)
                  entry += embedding[k * n + i] * column[k];
              for (unsigned int lane = 0; lane < n_lanes; ++lane)
                matrices[((batch * n_lanes + lane) * n + j) * n + i] =
                  entry.lane[lane];
            }
        }
    return matrices;
  }

  std::vector<double>
  embedding_matrix(const int          cell_dim,
                   const unsigned int coarse_degree,
                   const unsigned int fine_degree)
  {
    AssertIndexRange(fine_degree - 1, max_degree);
    AssertIndexRange(coarse_degree - 1, fine_degree);
    double line[max_degree + 1][max_degree + 1];
    for (unsigned int k = 0; k <= fine_degree; ++k)
      LagrangeBasis::of_degree(coarse_degree)
        .evaluate(LagrangeBasis::of_degree(fine_degree).points[k], line[k]);

    const unsigned int  n_coarse = Utilities::pow(coarse_degree + 1, cell_dim);
    std::vector<double> matrix(
      Utilities::pow(fine_degree + 1, cell_dim) * n_coarse, 1.);
    for (unsigned int entry = 0; entry < matrix.size(); ++entry)
      {
        unsigned int k = entry / n_coarse;
        unsigned int j = entry % n_coarse;
        for (int d = 0; d < cell_dim;
             ++d, k /= fine_degree + 1, j /= coarse_degree + 1)
          matrix[entry] *= line[k % (fine_degree + 1)][j % (coarse_degree + 1)];
      }
    return matrix;
  }

  template class LaplaceOperator<2>;
  template class LaplaceOperator<3>;
} // namespace comoving
