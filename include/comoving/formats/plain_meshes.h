#pragma once

#include <comoving/base/config.h>

#include <optional>
#include <string>

namespace comoving
{
  /**
   * A mesh in Medit's or FreeFEM's text format, rewritten in Gmsh's format 2.2
   * with its labels as physical groups; nothing if @p text is neither. Gmsh
   * knows only the first, and misreads it in 2D. Throws MeshFileError.
   */
  std::optional<std::string>
  plain_mesh_as_msh(const std::string &text);
} // namespace comoving
