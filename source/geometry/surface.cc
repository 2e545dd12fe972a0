#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/surface.h>
#include <comoving/numerics/connected.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/numerics/unit_cell.h>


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

    // Offsets keep the digits of a small face far from the origin.
    SurfacePoint<dim>   result;
    const unsigned int *node   = face(f).data();
    const Point<dim>   &origin = nodes[*node];
    for (unsigned int j = 0; j <= (dim == 3 ? degree : 0); ++j)
      for (unsigned int i = 0; i <= degree; ++i, ++node)
        {
          const Tensor<1, dim> x = nodes[*node] - origin;
          result.position += values[0][i] * values[1][j] * x;
          result.tangents[0] += derivatives[0][i] * values[1][j] * x;
          if constexpr (dim == 3)
            result.tangents[1] += values[0][i] * derivatives[1][j] * x;
        }
    result.position += origin;
    return result;
  }

  template <int dim>
  std::vector<std::vector<unsigned int>>
  Surface<dim>::components() const
  {
    // Faces that share a node share a corner.
    const std::vector<unsigned int> labels =
      label_connected(n_faces(), nodes.size(), [&](const unsigned int f) {
        std::array<unsigned int, (1U << (dim - 1))> corners;
        for (unsigned int v = 0; v < corners.size(); ++v)
          corners[v] = face(f)[node_at_corner(v, degree)];
        return corners;
      });
    std::vector<std::vector<unsigned int>> result;
    for (unsigned int f = 0; f < n_faces(); ++f)
      {
        result.resize(std::max<std::size_t>(result.size(), labels[f] + 1));
        result[labels[f]].push_back(f);
      }
    if (dim == 3)
      return result;

    std::vector<unsigned int> face_starting_at(nodes.size());
    std::vector<bool>         ends_a_face(nodes.size());
    for (unsigned int f = 0; f < n_faces(); ++f)
      {
        face_starting_at[face(f)[0]] = f;
        ends_a_face[face(f)[degree]] = true;
      }
    for (std::vector<unsigned int> &faces : result)
      {
        for (const unsigned int f : faces)
          if (!ends_a_face[face(f)[0]])
            faces[0] = f;
        for (std::size_t i = 1; i < faces.size(); ++i)
          faces[i] = face_starting_at[face(faces[i - 1])[degree]];
      }
    return result;
  }

  template <int dim>
  double
  Surface<dim>::signed_volume(const std::vector<unsigned int> &component) const
  {
    Assert(!component.empty(), ExcEmptyObject());
    return cone_volume(*this, component, nodes[face(component[0])[0]]);
  }

  template <int dim>
  double
  Surface<dim>::diameter() const
  {
    Box<dim> box;
    for (const Point<dim> &node : nodes)
      box.include(node);
    return nodes.empty() ? 0 : box.diagonal();
  }

  template struct SurfacePoint<2>;
  template struct SurfacePoint<3>;
  template struct Surface<2>;
  template struct Surface<3>;
} // namespace comoving
