#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/radial/cubed_sphere.h>

namespace comoving
{
  /** Along the cube's three axes, and then across the shell. */
  using BlockIndex = std::array<unsigned int, 4>;

  /**
   * So many cells of a CubedSphere, interpolated at @p degree, with the
   * @p inner and the @p outer surface of the given kinds.
   */
  CurvedMesh<3>
  block_cells(const CubedSphere &map,
              const BlockIndex  &counts,
              unsigned int       degree,
              FaceKind           inner = FaceKind::fixed,
              FaceKind           outer = FaceKind::moving);
} // namespace comoving
