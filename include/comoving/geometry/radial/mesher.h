#pragma once

#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/shapes/radial_surface.h>

namespace comoving
{
  /** How much longer than the mesh size the outermost edges may be. */
  constexpr double max_outer_edge = 1.6;

  /** The moving surface and, around it or inside it, perhaps a fixed one. */
  struct RadialRegion
  {
    BoundaryShapes<3>
    shapes() const;

    RadialSurface                moving;
    std::optional<RadialSurface> fixed;

    /** What the moving faces of a mesh must enclose, if not what they happen
     * to. */
    std::optional<double> moving_volume;
    /** By which the moving surface is scaled about its center to that end. */
    double moving_scale = 1;

    /** If both sides are meshed, the phase inside the moving surface. */
    std::optional<unsigned int> inner_phase = {};
  };

  /** The region is a star, but its rays give no valid cells. */
  class GrazingRaysError : public MeshingError
  {
  public:
    using MeshingError::MeshingError;
  };

  /**
   * Fills a region with hexahedra that, on its shapes(), are valid at the
   * degree and the level asked for, or throws a MeshingError. Sets its
   * `moving_scale`. Does not communicate.
   */
  CurvedMesh<3>
  mesh_region(RadialRegion &region, const MeshRequest &request);
} // namespace comoving
