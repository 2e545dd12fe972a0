#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/true_wall.h>
#include <comoving/numerics/lagrange_basis.h>

namespace comoving
{
  Surroundings<2>
  surroundings_of(const std::vector<Curve> &loops,
                  const std::vector<Curve> &wall_loops,
                  const bool                is_axisymmetric,
                  const WallData<2>        &data)
  {
    if (wall_loops.empty() && !is_axisymmetric)
      return {};
    Box<2> box;
    for (const Curve &loop : loops)
      for (unsigned int i = 0; i < loop.n_pieces; ++i)
        box.include(loop.position(i));
    return {std::make_shared<const Wall<2>>(
              sheets_along(wall_loops, {}, data.contact_angle),
              is_axisymmetric,
              Projection<2>(),
              data.condition,
              box.diagonal()),
            is_axisymmetric};
  }

  template <int dim>
  Surroundings<dim>
  surroundings_of(const CoarseMesh<dim>                     &file,
                  const Projection<dim>                     &shape,
                  [[maybe_unused]] const std::vector<Curve> &wall_loops,
                  const bool                                 is_axisymmetric,
                  const WallData<dim>                       &data,
                  const bool                                 keeps_wall)
  {
    const TaggedSurface<dim> vertices = file.boundary(1, 0, std::nullopt);
    const bool               has_wall =
      keeps_wall || !rim_vertices(vertices.part(FaceKind::moving)).empty();
    if (!has_wall && !is_axisymmetric)
      return {};

    std::vector<Sheet<dim>> sheets;
    const Projection<dim>   own_shape = dim == 3 ? shape : Projection<dim>();
    if (has_wall)
      {
        const Surface<dim> faces =
          file.boundary(max_degree, 0, std::nullopt).part(FaceKind::fixed);
        if (wall_loops.empty())
          sheets = sheets_of(faces, own_shape);
        else if constexpr (dim == 2)
          {
            // Beyond the faces, the shape has the group of the nearest one.
            const FaceIndex<2> index(faces);
            sheets = sheets_along(
              wall_loops,
              [&](const Point<2> &place, const Tensor<1, 2> &, unsigned int) {
                return faces.groups[index.nearest(place, 0).face];
              },
              data.contact_angle);
          }
      }
    return {std::make_shared<const Wall<dim>>(std::move(sheets),
                                              is_axisymmetric,
                                              own_shape,
                                              data.condition,
                                              vertices.diameter()),
            is_axisymmetric};
  }

  template Surroundings<2>
  surroundings_of(const CoarseMesh<2> &,
                  const Projection<2> &,
                  const std::vector<Curve> &,
                  bool,
                  const WallData<2> &,
                  bool);
  template Surroundings<3>
  surroundings_of(const CoarseMesh<3> &,
                  const Projection<3> &,
                  const std::vector<Curve> &,
                  bool,
                  const WallData<3> &,
                  bool);
} // namespace comoving
