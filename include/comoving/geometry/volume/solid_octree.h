#pragma once

#include <comoving/geometry/shapes/solid.h>

#include <boost/functional/hash.hpp>

#include <unordered_set>

namespace comoving
{
  /** What is on given sides of a moving and perhaps a fixed Solid. */
  struct SolidDomain
  {
    Solid                moving;
    std::optional<Solid> fixed;
    bool                 is_inside_moving = true, is_inside_fixed = true;

    /** Whether the other side of the moving one is a second phase. */
    bool has_both_sides = false;
  };

  /** Tetrahedra that fit together and cover the boundary of a domain, which is
   * nearly flat in each. */
  class SolidOctree
  {
  public:
    /** Throws a MeshingError if the boundary has no end. */
    explicit SolidOctree(const SolidDomain &domain);

    /** Coordinates that are exact in every box that has the point. */
    using Node = std::array<double, 3>;

    Point<3>
    point(const Node &node) const;

    /** Calls @p visit with each tetrahedron, and the diagonal of its box. */
    void
    for_each_tetrahedron(const std::function<void(const std::array<Node, 4> &,
                                                  double)> &visit) const;

    /** A warning if a part may have been missed, or nothing. */
    std::string doubt;

  private:
    struct Cube
    {
      Node   corner;
      double width;
    };

    Box<3>
    box_of(const Cube &cube) const;

    /** Calls @p visit with the triangles of a side of a cube, which its
     * neighbours may have divided. */
    void
    triangulate(
      const Cube  &square,
      unsigned int axis,
      const std::function<void(const Node &, const Node &, const Node &)>
        &visit) const;

    /** Appends the nodes from @p a up to, but without, @p b. */
    void
    add_nodes_between(const Node        &a,
                      const Node        &b,
                      std::vector<Node> &ring) const;

    const Point<3>                              origin;
    const Tensor<1, 3>                          unit;
    std::vector<Cube>                           leaves;
    std::unordered_set<Node, boost::hash<Node>> nodes;
  };
} // namespace comoving
