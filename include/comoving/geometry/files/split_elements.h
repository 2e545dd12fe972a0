#pragma once

#include <comoving/formats/file_mesh.h>
#include <comoving/geometry/cells/curved_mesh.h>

#include <algorithm>

namespace comoving
{
  /** Up to four nodes of a FileMesh, sorted and padded with invalid ones. */
  using NodeSet = std::array<unsigned int, 4>;

  template <typename Iterator>
  NodeSet
  node_set(const Iterator begin, const Iterator end)
  {
    NodeSet set;
    set.fill(numbers::invalid_unsigned_int);
    std::partial_sort_copy(begin, end, set.begin(), set.end());
    return set;
  }

  /** The cells that the elements of a file become, in any orientation. */
  template <int dim>
  struct SplitMesh
  {
    /**
     * Splits each simplex into a cell at each of its corners, and likewise the
     * quadrilaterals in a mesh with triangles. The cells cover a curved element
     * exactly. Repeated elements count once. Needs a running Gmsh, and throws
     * MeshFileError.
     */
    explicit SplitMesh(const FileMesh &file);

    /** The corners of the element's side that a boundary face is part of. */
    NodeSet
    side_in_file(const BoundaryFace &face) const;

    /** Without its boundary faces. */
    CurvedMesh<dim> mesh;

    /** For each vertex, the corners in the file that it is the middle of. */
    std::vector<NodeSet> parents;
  };

  /** How many cells a SplitMesh has at most. */
  std::size_t
  n_cells_after_splitting(const FileMesh &file, int dimension);

} // namespace comoving
