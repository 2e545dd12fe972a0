#include <comoving/geometry/cells/validity.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/utilities.h>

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
      JacobianSampler(const unsigned int degree,
                      const unsigned int n_refinements)
        : n_fine(std::ldexp(1., n_refinements))
        , n_nodes(degree + 1)
        , n_samples(dim == 2 ? 2 * degree : degree + 2)
        , values(n_samples * n_nodes)
        , derivatives(values.size())
        , unit_points(Utilities::fixed_power<dim>(n_nodes))
        , nodes(unit_points.size())
      {
        for (unsigned int q = 0; q < n_samples; ++q)
          LagrangeBasis::of_degree(degree).evaluate(q / (n_samples - 1.),
                                                    &values[q * n_nodes],
                                                    &derivatives[q * n_nodes]);

        std::vector<double> lines(std::min(n_fine, 4.));
        for (unsigned int i = 1; i < lines.size(); ++i)
          lines[i] = std::round(i * (n_fine - 1) / (lines.size() - 1));
        fine_cells = lattice_points<dim>(lines);
      }

      CellQuality<dim>
      worst_in(const CoarseMesh<dim> &mesh, const unsigned int cell)
      {
        CellQuality<dim> worst{std::numeric_limits<double>::infinity(), {}};
        for (const Point<dim> &offset : fine_cells)
          {
            for (unsigned int n = 0; n < nodes.size(); ++n)
              unit_points[n] =
                (offset + lobatto_points<dim>(n_nodes - 1)[n]) / n_fine;
            mesh.chart(cell, unit_points, nodes);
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

      const double            n_fine;
      const unsigned int      n_nodes, n_samples;
      std::vector<double>     values, derivatives;
      std::vector<Point<dim>> fine_cells, unit_points, nodes;

      std::array<std::vector<Tensor<1, dim>>, dim> tangents;
      std::vector<Tensor<1, dim>>                  scratch;
    };
  } // namespace

  template <int dim>
  std::vector<CellQuality<dim>>
  cell_qualities(const CoarseMesh<dim>   &mesh,
                 const unsigned int       degree,
                 const std::vector<bool> &is_straight)
  {
    Assert(!mesh.cells.empty(), ExcEmptyObject());
    Assert(is_straight.empty() || is_straight.size() == mesh.cells.size(),
           ExcDimensionMismatch(is_straight.size(), mesh.cells.size()));
    JacobianSampler<dim> curved(degree, mesh.n_refinements), straight(1, 0);
    std::vector<CellQuality<dim>> all(mesh.cells.size());
    for (unsigned int c = 0; c < all.size(); ++c)
      all[c] = (is_straight.empty() || !is_straight[c] ? curved : straight)
                 .worst_in(mesh, c);
    return all;
  }

  template std::vector<CellQuality<2>>
  cell_qualities(const CoarseMesh<2> &,
                 unsigned int,
                 const std::vector<bool> &);
  template std::vector<CellQuality<3>>
  cell_qualities(const CoarseMesh<3> &,
                 unsigned int,
                 const std::vector<bool> &);
} // namespace comoving
