#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/volume/skin.h>

namespace comoving
{
  /**
   * Fills any @p skin with cells that follow its patches by their own bends,
   * and are valid at the degree and the level asked for. Throws a MeshingError,
   * and does not communicate.
   */
  CurvedMesh<3>
  mesh_volume(const Skin &skin, const MeshRequest &request);
} // namespace comoving
