#pragma once

#include <comoving/geometry/shapes/curve.h>

namespace comoving
{
  /** A point of a loop, with its tangents by arc length. */
  struct Knot
  {
    Point<2>     x;
    Tensor<1, 2> incoming, outgoing;
  };

  /** The cubic pieces that pass knot i at the parameter i * @p spacing. */
  std::function<Point<2>(double)>
  cubic_through(std::vector<Knot> knots, double spacing = 1);

  /** The periodic cubic spline, with the chord length as its parameter. */
  Curve
  spline_through(const std::vector<Point<2>> &points);
} // namespace comoving
