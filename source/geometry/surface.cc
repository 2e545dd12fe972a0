#include <comoving/geometry/lagrange_basis.h>
#include <comoving/geometry/surface.h>

#include <deal.II/base/quadrature_lib.h>

#include <boost/pending/disjoint_sets.hpp>

#include <map>

namespace comoving
{
  template <int dim>
  Tensor<1, dim>
  SurfacePoint<dim>::area_vector() const
  {
    if constexpr (dim == 2)
      return cross_product_2d(tangents[0]);
    else
      return cross_product_3d(tangents[0], tangents[1]);
  }

  template <int dim>
  SurfacePoint<dim>
  Surface<dim>::evaluate(const unsigned int    f,
                         const Point<dim - 1> &unit_point) const
  {
    // In 2D the second direction has the one shape function 1.
    double values[2][max_degree + 1] = {{}, {1}};
    double derivatives[2][max_degree + 1];
    for (int d = 0; d < dim - 1; ++d)
      LagrangeBasis::of_degree(degree).evaluate(
        unit_point[d], values[d], derivatives[d]);

    SurfacePoint<dim>   result;
    const unsigned int *node = face(f).data();
    for (unsigned int j = 0; j <= (dim == 3 ? degree : 0); ++j)
      for (unsigned int i = 0; i <= degree; ++i, ++node)
        {
          const Tensor<1, dim> &x = nodes[*node];
          result.position += values[0][i] * values[1][j] * x;
          result.tangents[0] += derivatives[0][i] * values[1][j] * x;
          if constexpr (dim == 3)
            result.tangents[1] += values[0][i] * derivatives[1][j] * x;
        }
    return result;
  }

  template <int dim>
  std::vector<std::vector<unsigned int>>
  Surface<dim>::components() const
  {
    boost::disjoint_sets_with_storage<> sets(nodes.size());
    std::vector<unsigned int>           face_starting_at(nodes.size());
    for (unsigned int f = 0; f < n_faces(); ++f)
      {
        face_starting_at[face(f)[0]] = f;
        for (const unsigned int node : face(f))
          sets.union_set(face(f)[0], node);
      }

    std::vector<std::vector<unsigned int>> result;
    std::map<std::size_t, std::size_t>     component_of_set;
    for (unsigned int f = 0; f < n_faces(); ++f)
      {
        const auto [entry, is_new] =
          component_of_set.emplace(sets.find_set(face(f)[0]), result.size());
        if (is_new)
          result.emplace_back();
        std::vector<unsigned int> &faces = result[entry->second];
        faces.push_back(dim == 2 && !is_new ?
                          face_starting_at[face(faces.back())[degree]] :
                          f);
      }
    return result;
  }

  template <int dim>
  double
  Surface<dim>::signed_volume(const std::vector<unsigned int> &component) const
  {
    // Exact for the polynomial x . area_vector.
    const QGauss<dim - 1> quadrature((dim * degree + 1) / 2);
    const Point<dim>      origin = nodes[face(component.front())[0]];

    double volume = 0;
    for (const unsigned int f : component)
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        {
          const SurfacePoint<dim> point = evaluate(f, quadrature.point(q));
          volume += quadrature.weight(q) *
                    ((point.position - origin) * point.area_vector());
        }
    return volume / dim;
  }

  template <int dim>
  double
  Surface<dim>::diameter() const
  {
    if (nodes.empty())
      return 0;
    Point<dim> lower = nodes[0], upper = nodes[0];
    for (const Point<dim> &node : nodes)
      for (int d = 0; d < dim; ++d)
        {
          lower[d] = std::min(lower[d], node[d]);
          upper[d] = std::max(upper[d], node[d]);
        }
    return lower.distance(upper);
  }

  template struct SurfacePoint<2>;
  template struct SurfacePoint<3>;
  template struct Surface<2>;
  template struct Surface<3>;
} // namespace comoving
