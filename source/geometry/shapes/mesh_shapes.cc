#include <comoving/geometry/shapes/mesh_shapes.h>
#include <comoving/geometry/shapes/surface_curves.h>

namespace comoving
{
  template <int dim>
  shapes::Boundary<dim>
  as_shape(const TaggedSurface<dim>       &boundary,
           [[maybe_unused]] const FaceKind kind)
  {
    if constexpr (dim == 2)
      return as_curves(boundary);
    else if (auto star = as_radial_surface(boundary.part(kind)))
      return std::move(*star);
    else
      throw MeshingError(
        kind,
        std::string(kind == FaceKind::moving ? "The moving" : "The fixed") +
          (boundary.components().size() == 1 ?
             " boundary is not star-shaped from any point" :
             " boundary has several parts") +
          ", and in 3D only star-shaped domains can be meshed again.");
  }

  template <int dim>
  shapes::Boundary<dim>
  closed_fixed_parts(const TaggedSurface<dim> &boundary)
  {
    if constexpr (dim == 2)
      {
        std::vector<Curve> loops;
        for (const Curve &loop : as_curves(boundary))
          if (!loop.has(FaceKind::moving))
            loops.push_back(loop);
        return loops;
      }
    else if (rim_vertices(boundary.part(FaceKind::moving)).empty())
      return as_shape<3>(
        {{boundary.degree, {}, {}, {}}, boundary.part(FaceKind::fixed)},
        FaceKind::fixed);
    else
      throw MeshingError(FaceKind::moving,
                         "The moving boundary ends on a wall, and in 3D such "
                         "a domain cannot be meshed again.");
  }

  template shapes::Boundary<2>
  as_shape(const TaggedSurface<2> &, FaceKind);
  template shapes::Boundary<3>
  as_shape(const TaggedSurface<3> &, FaceKind);
  template shapes::Boundary<2>
  closed_fixed_parts(const TaggedSurface<2> &);
  template shapes::Boundary<3>
  closed_fixed_parts(const TaggedSurface<3> &);
} // namespace comoving
