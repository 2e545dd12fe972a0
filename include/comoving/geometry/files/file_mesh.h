#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

namespace comoving
{
  /** What is wrong with a mesh file, in words that follow the file's name. */
  class MeshFileError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** Elements of one of Gmsh's types. */
  struct ElementBlock
  {
    std::size_t
    n_elements() const
    {
      return nodes.size() / nodes_per_element;
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &type &order &n_corners &nodes_per_element &nodes;
    }

    int          type;
    unsigned int order, n_corners, nodes_per_element;

    /** The nodes of each element in turn, in Gmsh's order: corners first. */
    std::vector<unsigned int> nodes;
  };

  /** A physical group of curves in 2D, or of surfaces in 3D. */
  struct PhysicalGroup
  {
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &number &name &blocks;
    }

    unsigned int              number;
    std::string               name;
    std::vector<ElementBlock> blocks;
  };

  /** A mesh as it stands in a file, with its nodes numbered from zero. */
  struct FileMesh
  {
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &coordinates &blocks &groups &files;
    }

    /** x, y and z of each node. */
    std::vector<double> coordinates;

    /** The elements that fill the domain. */
    std::vector<ElementBlock> blocks;

    /** In the order of their numbers. */
    std::vector<PhysicalGroup> groups;

    /** The other files that were read for it. */
    std::vector<std::string> files;
  };

  /**
   * Reads a mesh of the given dimension from a .msh file, without running any
   * script. Throws MeshFileError, whatever the file holds.
   */
  FileMesh
  load_msh_file(const std::filesystem::path &file, int dimension);

  /**
   * Runs a .geo script and meshes its model with curved elements of the given
   * order. Throws MeshFileError.
   */
  FileMesh
  mesh_geo_file(const std::filesystem::path &file,
                int                          dimension,
                unsigned int                 order);
} // namespace comoving
