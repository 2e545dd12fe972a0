#pragma once

#include <comoving/formats/file_mesh.h>

namespace comoving
{
  /**
   * Has the running Gmsh fill closed surfaces of flat triangles with
   * tetrahedra. A surface inside another bounds a hole. The triangles are those
   * of the groups of @p surfaces, among which group 0 holds all and is
   * dropped. Throws MeshFileError.
   */
  FileMesh
  fill_closed_surfaces(const FileMesh &surfaces);
} // namespace comoving
