#pragma once

#include <comoving/geometry/coarse_mesh.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/radial/radial_surface.h>

namespace comoving
{
  /** How much longer than the mesh size the outermost edges may be. */
  constexpr double max_outer_edge = 1.6;

  /**
   * Meshes the inside of the moving surface, or the space between it and the
   * fixed one, with hexahedra that are valid at the degree and the level asked
   * for, or throws a MeshingError. Does not communicate.
   *
   * If a @p moving_volume is given, the moving surface is scaled about its
   * center so that the mesh's faces enclose just that.
   */
  CoarseMesh<3>
  mesh_between(const RadialSurface                &moving,
               const std::optional<RadialSurface> &fixed,
               const MeshRequest                  &request,
               std::optional<double>               moving_volume = {});
} // namespace comoving
