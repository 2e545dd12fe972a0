#pragma once

#include <comoving/geometry/cells/graded_sizes.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/volume/skin.h>

namespace comoving
{
  /**
   * The edges of the triangles whose tetrahedra split into cells of about @p
   * size, each of which will be cut into @p n_parts along each edge. They are
   * shorter at bends, in gaps, and where the request limits them.
   */
  GradedSizes<3>
  triangle_sizes(const Skin        &skin,
                 const MeshRequest &request,
                 double             size,
                 double             n_parts);
} // namespace comoving
