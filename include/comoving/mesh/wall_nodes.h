#pragma once

#include <comoving/geometry/boundary/wall.h>

#include <map>

namespace comoving
{
  /**
   * How the nodes of a mesh sit on the true wall. Those of the sheets that the
   * moving boundary ends on slide, except at corners and where the condition
   * changes. The same on all ranks, and does not communicate.
   */
  template <int dim>
  class WallNodes
  {
  public:
    /** A node of the fixed boundary that slides, or is a contact node. */
    struct Node
    {
      bool
      is_contact() const
      {
        return on_moving != numbers::invalid_unsigned_int;
      }

      bool
      is_pinned() const
      {
        return freedom.norm_square() == 0;
      }

      unsigned int on_fixed;
      unsigned int on_moving = numbers::invalid_unsigned_int;

      /** The sheets of its faces, the first of which it is put back on. */
      std::vector<unsigned int> sheets;

      /** In 3D, the direction of the line between two of them. */
      Tensor<1, dim> seam;

      /** Projects onto the directions in which it may move. */
      Tensor<2, dim> freedom;

      /** The first sheet's. */
      Tensor<1, dim> normal;

      /** Whether it is the second phase's copy of a contact node. */
      bool is_copy = false;
    };

    /** A side of a fixed face that lies on a contact line. */
    struct ContactEdge
    {
      unsigned int sheet;
      unsigned int group;

      /** Indices into `nodes`, in order along it; in 2D there is one. */
      std::vector<unsigned int> nodes;
    };

    /** The @p phases are those of the fixed faces. */
    WallNodes(std::shared_ptr<const Wall<dim>> wall,
              const Surface<dim>              &moving,
              const Surface<dim>              &fixed,
              const std::vector<unsigned int> &phases);

    /** Takes the tangents at the nodes' new places. */
    void
    update(const Surface<dim> &fixed);

    /** The nearest place on the wall at which @p node could be. */
    Point<dim>
    on_wall(const Node &node, Point<dim> point) const;

    /** The same without moving along @p normal, so along the moving boundary.
     */
    Point<dim>
    on_wall(const Node           &node,
            Point<dim>            point,
            const Tensor<1, dim> &normal) const;

    /** The nearest point of the wall that the domain may not yet reach. */
    std::optional<Point<dim>>
    nearest_dry(const Point<dim> &point) const;

    bool
    is_on_axis(const Node &node) const
    {
      return node.sheets[0] == wall->axis;
    }

    const std::shared_ptr<const Wall<dim>> wall;

    std::vector<Node> nodes;

    /** The axis has none. */
    std::vector<ContactEdge> contact_edges;

    /** The nodes of the moving boundary that are held at a corner. */
    std::vector<unsigned int> pinned;

    /** Whether every sheet that nodes slide on is a plane. */
    bool are_on_planes = true;

  private:
    /** Whether it has no direction left, or is at the corner of a curve. */
    bool
    is_at_corner(const Node &node, const Point<dim> &place) const;

    /** Adds the second phase's contact nodes, given their @p pairs of numbers
     * on the fixed and the moving boundary. */
    void
    add_copies(const std::map<unsigned int, unsigned int> &pairs);

    void
    find_contact_edges(const Surface<dim> &fixed);

    std::vector<unsigned int> sheet_of_face;
    std::vector<bool>         is_touched;
  };
} // namespace comoving
