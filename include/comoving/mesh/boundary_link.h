#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/mesh/nodal_vector.h>

#include <vector>

namespace comoving
{
  template <int dim>
  class NodalSpace;

  /**
   * Ties the nodes of a boundary, which every rank numbers alike whatever the
   * number of ranks, to this rank's share of a NodalSpace.
   */
  template <int dim>
  class BoundaryLink
  {
  public:
    struct Node
    {
      unsigned int on_boundary;
      unsigned int local;
    };

    /** A face of a locally owned cell. */
    struct Face
    {
      unsigned int on_boundary;
      unsigned int cell;
      unsigned int in_cell;
    };

    BoundaryLink() = default;
    BoundaryLink(const NodalSpace<dim> &space, types::boundary_id id);

    /** Takes the node numbers of an @p other copy of the same boundary. */
    void
    number_like(const BoundaryLink &other);

    /**
     * The local index of node @p i of a face, in the order of Surface, or of
     * the node @p depth layers into the cell from there.
     */
    unsigned int
    local_node(const Face &face, unsigned int i, unsigned int depth = 0) const;

    /** The values of a scalar field at all nodes of the boundary. Collective.
     */
    std::vector<double>
    gather(const NodalVector &field) const;

    /** The same for the positions. */
    std::vector<Point<dim>>
    gather_points(const NodalVector &positions) const;

    /** Adds to the locally owned entries of a scalar field. */
    void
    add_to(NodalVector &field, const std::vector<double> &values) const;

    /** Replaces them instead. */
    void
    set(NodalVector &field, const std::vector<double> &values) const;

    /** The transpose of gather_points(), which leaves the ghost values. */
    void
    set_points(NodalVector                   &positions,
               const std::vector<Point<dim>> &points) const;

    /** The faces of the boundary, with its nodes on the straight coarse cells.
     */
    Surface<dim> topology;

    /** For each face, that of its cell. */
    std::vector<unsigned int> phases;

    std::vector<Node> owned_nodes;
    std::vector<Node> ghost_nodes;
    std::vector<Face> own_faces;

  private:
    const NodalSpace<dim> *space = nullptr;

    /** For each face of a cell, layer by layer, the nodes within the cell. */
    std::vector<unsigned int> layers;
  };
} // namespace comoving
