#pragma once

#include <comoving/geometry/files/curved_mesh.h>

#include <vector>

namespace comoving
{
  /**
   * Makes the cells right-handed and lists the boundary faces, all as moving.
   * Neighbours get the same handedness, so a fold shows as inverted cells.
   * Throws MeshFileError unless the mesh is an orientable manifold.
   */
  template <int dim>
  void
  orient_and_find_boundary(CurvedMesh<dim> &mesh);

  /** For each boundary face, the number of its connected component. */
  template <int dim>
  std::vector<unsigned int>
  boundary_components(const CurvedMesh<dim> &mesh);

  /** For each cell, the number of its connected piece of the domain. */
  template <int dim>
  std::vector<unsigned int>
  domain_pieces(const CurvedMesh<dim> &mesh);
} // namespace comoving
