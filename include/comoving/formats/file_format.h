#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <string>

// Which format a mesh file has, and what to say of one that cannot be read.
namespace comoving
{
  /** With its dot, in lower case. */
  std::string
  extension_of(const std::filesystem::path &file);

  /** By the name alone, since nothing else may be run. */
  bool
  is_script(const std::filesystem::path &file);

  /** Whether the name is that of a STEP, IGES or OpenCASCADE model. */
  bool
  is_cad_model(const std::filesystem::path &file);

  /** Whether the running Gmsh reads a file of this name as a mesh, .msh aside.
   */
  bool
  has_reader_in_gmsh(const std::filesystem::path &file);

  /**
   * Throws a MeshFileError that names the format and a way to convert it, if
   * it is known and cannot be read, or that says that the file is cut short.
   */
  void
  require_readable_format(const std::filesystem::path &file,
                          const std::string           &bytes);

  /** For a script or model that fails with Gmsh of the given version. */
  std::string
  advice_on_version(const std::string &version);
} // namespace comoving
