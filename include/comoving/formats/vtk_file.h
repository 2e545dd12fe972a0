#pragma once

#include <comoving/formats/gmsh_model.h>

// What Gmsh's reader of VTK's legacy format lacks.
namespace comoving
{
  /**
   * Rewrites a binary file, which some versions of Gmsh misread, as text.
   * Throws MeshFileError.
   */
  std::string
  vtk_as_text(const std::string &bytes);

  /**
   * The physical groups in the @p text that Gmsh has just read, which it writes
   * but does not read. Copies their cells to new entities.
   */
  EntityGroups
  groups_of_vtk_cells(const std::string &text, int dimension);
} // namespace comoving
