#pragma once

#include <comoving/geometry/files/curved_mesh.h>

#include <filesystem>
#include <string>

namespace comoving
{
  /** What reading a mesh file yields, on its way to other processes. */
  template <int dim>
  struct MeshPacket
  {
    static MeshPacket
    from_bytes(const std::string &bytes);

    std::string
    to_bytes();

    CurvedMesh<dim> mesh;
    unsigned int    n_refinements = 0;

    /** The file's axes that became x and y. */
    std::string plane;

    /** The mesh file, and then every file that it pulled in. */
    std::vector<std::filesystem::path> files;
  };
} // namespace comoving
