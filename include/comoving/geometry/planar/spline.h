#pragma once

#include <comoving/geometry/planar/curve.h>

namespace comoving
{
  /** The periodic cubic spline, with the chord length as its parameter. */
  Curve
  spline_through(const std::vector<Point<2>> &points);
} // namespace comoving
