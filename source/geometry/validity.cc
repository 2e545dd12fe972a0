#include <comoving/geometry/lagrange_basis.h>
#include <comoving/geometry/validity.h>

#include <deal.II/base/utilities.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    /** Finds the worst Jacobians of cells by sum factorisation. */
    template <int dim>
    class JacobianSampler
    {
    public:
      explicit JacobianSampler(const unsigned int degree)
        : basis(LagrangeBasis::of_degree(degree))
        , n_nodes(degree + 1)
        , n_samples(dim == 2 ? 2 * degree : degree + 2)
        , values(n_samples * n_nodes)
        , derivatives(values.size())
        , unit_points(Utilities::fixed_power<dim>(n_nodes))
        , nodes(unit_points.size())
      {
        for (unsigned int q = 0; q < n_samples; ++q)
          basis.evaluate(q / (n_samples - 1.),
                         &values[q * n_nodes],
                         &derivatives[q * n_nodes]);
      }

      CellQuality<dim>
      worst_in(const CoarseMesh<dim> &mesh, const unsigned int cell)
      {
        const double       n_fine    = std::ldexp(1., mesh.n_refinements);
        const unsigned int n_visited = std::min(n_fine, 4.);

        CellQuality<dim> worst{2., {}, cell};
        for (unsigned int c = 0; c < Utilities::fixed_power<dim>(n_visited);
             ++c)
          {
            Point<dim> offset;
            for (unsigned int d = 0, i = c; d < dim; ++d, i /= n_visited)
              offset[d] = std::round((i % n_visited) * (n_fine - 1) /
                                     std::max(n_visited - 1., 1.));
            for (unsigned int n = 0; n < nodes.size(); ++n)
              for (unsigned int d = 0, i = n; d < dim; ++d, i /= n_nodes)
                unit_points[n][d] =
                  (offset[d] + basis.points[i % n_nodes]) / n_fine;
            mesh.chart(
              cell, make_array_view(unit_points), make_array_view(nodes));
            inspect_nodes(worst);
          }
        return worst;
      }

    private:
      void
      inspect_nodes(CellQuality<dim> &worst)
      {
        for (unsigned int d = 0; d < dim; ++d)
          sample(d, tangents[d]);
        for (unsigned int q = 0; q < tangents[0].size(); ++q)
          {
            Tensor<2, dim> jacobian;
            for (unsigned int d = 0; d < dim; ++d)
              jacobian[d] = tangents[d][q];
            const double quality = jacobian_quality(jacobian);
            if (quality < worst.quality)
              {
                unsigned int nearest = 0;
                for (unsigned int d = 0, i = q, stride = 1; d < dim;
                     ++d, i /= n_samples, stride *= n_nodes)
                  nearest +=
                    stride * std::lround((i % n_samples) * (n_nodes - 1.) /
                                         (n_samples - 1.));
                worst.quality = quality;
                worst.place   = nodes[nearest];
              }
          }
      }

      /** The derivative along @p axis at all sample points. */
      void
      sample(const unsigned int axis, std::vector<Tensor<1, dim>> &result)
      {
        // Each pass contracts the fastest index and makes it the slowest.
        result.assign(nodes.begin(), nodes.end());
        for (unsigned int d = 0; d < dim; ++d)
          {
            const auto        &matrix = d == axis ? derivatives : values;
            const unsigned int n_rows = result.size() / n_nodes;
            scratch.assign(n_rows * n_samples, Tensor<1, dim>());
            for (unsigned int q = 0; q < n_samples; ++q)
              for (unsigned int row = 0; row < n_rows; ++row)
                for (unsigned int i = 0; i < n_nodes; ++i)
                  scratch[q * n_rows + row] +=
                    matrix[q * n_nodes + i] * result[row * n_nodes + i];
            result.swap(scratch);
          }
      }

      const LagrangeBasis    &basis;
      const unsigned int      n_nodes, n_samples;
      std::vector<double>     values, derivatives;
      std::vector<Point<dim>> unit_points, nodes;

      std::array<std::vector<Tensor<1, dim>>, dim> tangents;
      std::vector<Tensor<1, dim>>                  scratch;
    };
  } // namespace

  template <int dim>
  double
  jacobian_quality(const Tensor<2, dim> &jacobian)
  {
    const double volume = determinant(jacobian);
    const double area =
      dim == 2 ? volume : std::cbrt(volume * std::abs(volume));
    const double quality = dim * area / jacobian.norm_square();
    return std::isfinite(quality) ? quality : -1;
  }

  template <int dim>
  CellQuality<dim>
  cell_quality(const CoarseMesh<dim> &mesh,
               const unsigned int     cell,
               const unsigned int     degree)
  {
    return JacobianSampler<dim>(degree).worst_in(mesh, cell);
  }

  template <int dim>
  CellQuality<dim>
  worst_cell(const CoarseMesh<dim> &mesh, const unsigned int degree)
  {
    JacobianSampler<dim> sampler(degree);
    CellQuality<dim>     worst{2., {}, 0};
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      if (const auto found = sampler.worst_in(mesh, cell);
          found.quality < worst.quality)
        worst = found;
    return worst;
  }

  template <int dim>
  std::optional<Point<dim>>
  find_part_without_moving_boundary(const CoarseMesh<dim> &mesh)
  {
    boost::disjoint_sets_with_storage<> parts(mesh.vertices.size());
    for (const auto &cell : mesh.cells)
      for (const unsigned int vertex : cell)
        parts.union_set(cell[0], vertex);

    std::vector<bool> can_move(mesh.vertices.size());
    for (const BoundaryFace &face : mesh.boundary_faces)
      if (face.is_moving)
        can_move[parts.find_set(mesh.cells[face.cell][0])] = true;
    for (unsigned int vertex = 0; vertex < mesh.vertices.size(); ++vertex)
      if (!can_move[parts.find_set(vertex)])
        return mesh.vertices[vertex];
    return {};
  }

  template std::optional<Point<2>>
  find_part_without_moving_boundary(const CoarseMesh<2> &);
  template std::optional<Point<3>>
  find_part_without_moving_boundary(const CoarseMesh<3> &);
  template double
  jacobian_quality(const Tensor<2, 2> &);
  template double
  jacobian_quality(const Tensor<2, 3> &);
  template CellQuality<2>
  cell_quality(const CoarseMesh<2> &, unsigned int, unsigned int);
  template CellQuality<3>
  cell_quality(const CoarseMesh<3> &, unsigned int, unsigned int);
  template CellQuality<2>
  worst_cell(const CoarseMesh<2> &, unsigned int);
  template CellQuality<3>
  worst_cell(const CoarseMesh<3> &, unsigned int);
} // namespace comoving
