#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/volume/skin.h>

namespace comoving
{
  /**
   * Has Gmsh fill a @p phase with tetrahedra, and splits those into straight
   * cells. The group of each boundary face is its patch. Throws a MeshingError,
   * also without Gmsh.
   */
  CurvedMesh<3>
  straight_cells_in(const Skin &skin, unsigned int phase);

  /** Why a shape that is no star cannot be meshed; empty if it can. */
  std::string
  lack_of_volume_mesher();
} // namespace comoving
