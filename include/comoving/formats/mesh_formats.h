#pragma once

#include <comoving/formats/file_mesh.h>
#include <comoving/formats/temporary_directory.h>

namespace comoving
{
  /**
   * Reads a file of elements in any format with the running Gmsh, and runs no
   * script. Appends the other files that it takes to @p files. Throws
   * MeshFileError.
   */
  FileMesh
  load_elements(const std::filesystem::path        &file,
                int                                 dimension,
                const TemporaryDirectory           &directory,
                std::vector<std::filesystem::path> &files);
} // namespace comoving
