#pragma once

#include <comoving/geometry/cells/curved_mesh.h>

#include <stdexcept>

namespace comoving
{
  /** Why cells make no mesh, in words that can follow the name of their file.
   */
  class TopologyError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /**
   * Makes the cells right-handed and lists the boundary faces, with the default
   * tag. Neighbours get the same handedness, so a fold shows as inverted cells.
   * Throws TopologyError unless the mesh is an orientable manifold.
   */
  template <int dim>
  void
  orient_and_find_boundary(CurvedMesh<dim> &mesh);

  /**
   * Turns the cells so that all agree on the direction of each edge, as deal.II
   * requires. Throws TopologyError if they cannot, which happens only in 3D.
   */
  template <int dim>
  void
  direct_edges(CurvedMesh<dim> &mesh);
} // namespace comoving
