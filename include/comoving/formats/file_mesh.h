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

    int          type;
    unsigned int order, n_corners, nodes_per_element;

    /** The nodes of each element in turn, in Gmsh's order: corners first. */
    std::vector<unsigned int> nodes;
  };

  /** A physical group of curves in 2D, or of surfaces in 3D. */
  struct PhysicalGroup
  {
    unsigned int              number;
    std::string               name;
    std::vector<ElementBlock> blocks;
  };

  /** A mesh as it stands in a file, with its nodes numbered from zero. */
  struct FileMesh
  {
    /** x, y and z of each node. */
    std::vector<double> coordinates;

    /** Gmsh's number of each node. */
    std::vector<std::size_t> node_tags;

    /** The elements that fill the domain. */
    std::vector<ElementBlock> blocks;

    /** In the order of their numbers. */
    std::vector<PhysicalGroup> groups;
  };

  /** The whole of a file. Throws MeshFileError. */
  std::string
  bytes_of_mesh_file(const std::filesystem::path &file);

  /** Adds the elements of @p block to the one of their type in @p blocks. */
  void
  add_elements(std::vector<ElementBlock> &blocks, const ElementBlock &block);

  /**
   * Turns a mesh in a plane of constant x or y into the xy plane, and returns
   * the axes that became x and y, such as "xz". Leaves any other as it is, and
   * returns "xy".
   */
  std::string
  turn_into_xy_plane(FileMesh &mesh);

  /**
   * Sets x to 0 where it is that but for round-off. Throws MeshFileError if
   * an element has a node at x < 0.
   */
  void
  put_on_axis(FileMesh &mesh);

  /** Checks the nodes that the elements use. Throws MeshFileError. */
  void
  require_finite_and_flat(const FileMesh &mesh, int dimension);
} // namespace comoving
