#pragma once

#include <comoving/geometry/coarse_mesh.h>

namespace comoving
{
  /**
   * Renumbers the vertices within each cell, which must be in lexicographic
   * order, so that it is right-handed and all edges have one direction. Call
   * it before making the boundary faces and the chart. Returns false if there
   * is no such numbering, which can happen only in 3D.
   */
  template <int dim>
  bool
  orient_cells(CoarseMesh<dim> &mesh);

  /** The faces that only one cell has, as moving faces of group 0. */
  template <int dim>
  std::vector<BoundaryFace>
  find_boundary_faces(const CoarseMesh<dim> &mesh);

  /** The mesh's vertices on a face of a cell, in deal.II's order. */
  template <int dim>
  std::array<unsigned int, (1U << (dim - 1))>
  face_vertices(const CoarseMesh<dim> &mesh,
                unsigned int           cell,
                unsigned int           face);
} // namespace comoving
