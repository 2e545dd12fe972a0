#include <comoving/mesh/patch.h>

#include <deal.II/base/utilities.h>

namespace comoving
{
  template <int k, int dim>
  Point<dim>
  Patch<k, dim>::position(const Point<k> &unit_point) const
  {
    AssertDimension(nodes.size(), Utilities::fixed_power<k>(degree + 1));
    double values[3][max_degree + 1] = {{}, {1}, {1}};
    for (int d = 0; d < k; ++d)
      LagrangeBasis::of_degree(degree).evaluate(unit_point[d], values[d]);

    Point<dim>        result;
    const Point<dim> *node = nodes.data();
    for (unsigned int l = 0; l <= (k > 2 ? degree : 0); ++l)
      for (unsigned int j = 0; j <= (k > 1 ? degree : 0); ++j)
        {
          Tensor<1, dim> row;
          for (unsigned int i = 0; i <= degree; ++i)
            row += values[0][i] * *node++;
          result += values[1][j] * values[2][l] * row;
        }
    return result;
  }

  template <int k, int dim>
  PatchLine<k, dim>::PatchLine(const Patch<k, dim> &patch,
                               const Point<k>      &unit_point,
                               const unsigned int   direction)
    : basis(LagrangeBasis::of_degree(patch.degree))
    , n(patch.degree + 1)
    , direction(direction)
  {
    AssertIndexRange(direction, k);
    AssertDimension(patch.nodes.size(), Utilities::fixed_power<k>(n));

    // The two other axes; those beyond k have one shape function, which is 1.
    const unsigned int axes[2] = {direction == 0 ? 1U : 0U,
                                  direction == 2 ? 1U : 2U};
    const unsigned int strides[3] = {1, n, n * n};
    Row                values[2]  = {{{1}}, {{1}}};
    Row                slopes[2]  = {};
    for (int a = 0; a < k - 1; ++a)
      basis.evaluate(unit_point[axes[a]], values[a].data(), slopes[a].data());

    stride = strides[direction];
    for (unsigned int l = 0; l < (k > 2 ? n : 1); ++l)
      for (unsigned int j = 0; j < (k > 1 ? n : 1); ++j)
        {
          const unsigned int first =
            j * strides[axes[0]] + l * strides[axes[1]];
          const double value    = values[0][j] * values[1][l];
          const double slope[2] = {slopes[0][j] * values[1][l],
                                   values[0][j] * slopes[1][l]};
          rows[n_rows++]        = {first, value};
          for (unsigned int i = 0; i < n; ++i)
            {
              const Tensor<1, dim> node = patch.nodes[first + i * stride];
              tangents[direction][i] += value * node;
              for (int a = 0; a < k - 1; ++a)
                tangents[axes[a]][i] += slope[a] * node;
            }
        }
  }

  template <int k, int dim>
  typename PatchLine<k, dim>::Sample
  PatchLine<k, dim>::move_to(const double coordinate)
  {
    Row slopes;
    basis.evaluate(coordinate, shape_values.data(), slopes.data());

    Sample                        sample{};
    std::array<Tensor<1, dim>, k> axes{};
    for (unsigned int i = 0; i < n; ++i)
      {
        sample.position += shape_values[i] * tangents[direction][i];
        for (unsigned int d = 0; d < k; ++d)
          axes[d] +=
            (d == direction ? slopes : shape_values)[i] * tangents[d][i];
      }

    if constexpr (k == dim)
      {
        Tensor<2, dim> jacobian;
        for (int d = 0; d < dim; ++d)
          jacobian[d] = axes[d];
        sample.measure = determinant(jacobian);
      }
    else
      {
        const Tensor<1, dim> area = SurfacePoint<dim>{{}, axes}.area_vector();
        sample.measure            = area.norm();
        sample.normal             = area / sample.measure;
      }
    return sample;
  }

  template <int k, int dim>
  void
  PatchLine<k, dim>::submit(const double value)
  {
    for (unsigned int i = 0; i < n; ++i)
      collected[i] += value * shape_values[i];
  }

  template <int k, int dim>
  void
  PatchLine<k, dim>::add_to(std::vector<double> &load) const
  {
    AssertDimension(load.size(), Utilities::fixed_power<k>(n));
    for (unsigned int r = 0; r < n_rows; ++r)
      for (unsigned int i = 0; i < n; ++i)
        load[rows[r].first_node + i * stride] += rows[r].weight * collected[i];
  }

  template struct Patch<1, 2>;
  template struct Patch<2, 2>;
  template struct Patch<2, 3>;
  template struct Patch<3, 3>;
  template class PatchLine<1, 2>;
  template class PatchLine<2, 2>;
  template class PatchLine<2, 3>;
  template class PatchLine<3, 3>;
} // namespace comoving
