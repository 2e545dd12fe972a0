#include <comoving/mesh/patch.h>

#include <deal.II/base/utilities.h>

namespace comoving
{
  template <int k, int dim>
  Point<dim>
  Patch<k, dim>::position(const Point<k> &unit_point) const
  {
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
  template <typename Visitor>
  void
  PatchLine<k, dim>::for_each_node(const Visitor &visit) const
  {
    unsigned int node = 0;
    for (unsigned int l = 0; l < (k > 2 ? n : 1); ++l)
      for (unsigned int j = 0; j < (k > 1 ? n : 1); ++j)
        for (unsigned int i = 0; i < n; ++i)
          visit(node++, std::array<unsigned int, 3>{{i, j, l}});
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

    std::array<Row, k> slopes;
    for (unsigned int d = 0; d < k; ++d)
      if (d == direction)
        {
          across[d].fill(1);
          slopes[d].fill(1);
        }
      else
        basis.evaluate(unit_point[d], across[d].data(), slopes[d].data());

    for_each_node([&](const unsigned int node, const auto &indices) {
      for (int d = 0; d < k; ++d)
        {
          double factor = 1;
          for (int e = 0; e < k; ++e)
            factor *= (e == d ? slopes : across)[e][indices[e]];
          tangents[d][indices[direction]] += factor * patch.nodes[node];
        }
    });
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
    for_each_node([&](const unsigned int node, const auto &indices) {
      double value = collected[indices[direction]];
      for (int d = 0; d < k; ++d)
        value *= across[d][indices[d]];
      load[node] += value;
    });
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
