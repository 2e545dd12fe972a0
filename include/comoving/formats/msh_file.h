#pragma once

#include <comoving/formats/file_mesh.h>
#include <comoving/formats/temporary_directory.h>

namespace comoving
{
  /** What the running Gmsh makes of a mesh in its own format. */
  struct MshFile
  {
    /**
     * Reads the @p bytes of @p file, without running any script. If they are
     * one part of a mesh that Gmsh has split into files, it reads the others
     * too. Throws MeshFileError.
     */
    MshFile(const std::filesystem::path &file,
            const std::string           &bytes,
            int                          dimension,
            const TemporaryDirectory    &directory);

    /** The elements of the given dimension, if it has any. */
    FileMesh mesh;

    int highest_dimension = -1;

    std::vector<std::filesystem::path> other_parts;
  };
} // namespace comoving
