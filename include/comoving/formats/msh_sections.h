#pragma once

#include <comoving/base/config.h>

#include <string>
#include <string_view>

namespace comoving
{
  /** A .msh file cut down to its mesh, in a form that Gmsh reads. */
  struct MshSections
  {
    /** It starts with the format header, so Gmsh cannot take it for a script.
     */
    std::string content;

    double version;
    bool   is_binary;

    /** What lies between the lines $Name and $EndName; empty without them. */
    std::string_view
    section(const std::string &name) const;
  };

  /**
   * The sections of a .msh file that describe the mesh. Text may come in any
   * encoding and with any line ends. Throws MeshFileError if the file is no
   * mesh or is cut short.
   */
  MshSections
  mesh_sections_of(const std::string &bytes);

  bool
  starts_with_byte_order_mark(const std::string &bytes);

  /** Like decode_text(), but throws MeshFileError. */
  std::string
  text_for_gmsh(const std::string &bytes);
} // namespace comoving
