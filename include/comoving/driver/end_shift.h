#pragma once

#include <comoving/geometry/surface.h>

namespace comoving
{
  /** The faces of a curve, going inwards from an @p end node. */
  std::vector<unsigned int>
  faces_from(const Surface<2> &curve, unsigned int end);

  /** Moves an end of a curve a little, and bends the part next to it. */
  class EndShift
  {
  public:
    /** In radians. With more, the faces could fold. */
    static constexpr double most_turn = 0.5;

    /** That part is at least @p least_width long, if the curve allows. */
    EndShift(Surface<2> &curve, unsigned int end, double least_width);

    /** The way that goes with lowering the domain's angle by @p turn. */
    double
    way_for(double turn) const;

    /**
     * Puts the end at @p goal, and lowers the angle by @p turn. Keeps the area
     * between the curve and a wall through @p corner.
     */
    void
    apply(const Point<2> &corner, const Point<2> &goal, double turn);

  private:
    Surface<2>                     &curve;
    const unsigned int              end;
    const std::vector<unsigned int> faces;

    /** Nodes, with their distance from the end over the width. */
    std::vector<std::pair<unsigned int, double>> places;

    double       width;
    Tensor<1, 2> normal;
  };
} // namespace comoving
