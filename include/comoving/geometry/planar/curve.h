#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace comoving
{
  /** A closed curve, in either direction. */
  struct Curve
  {
    /** What happens at the whole numbers of the parameter. */
    enum class Joints
    {
      /** Nothing special. Corners may be anywhere, and are searched for. */
      smooth,
      /** The curve may have kinks there, and they are meant. */
      kinked,
      /** It comes from a computation, whose small kinks mean nothing. */
      computed
    };

    /**
     * Continuous from 0 to n_pieces, where it closes. The pieces are short
     * enough to show every feature of the curve.
     */
    std::function<Point<2>(double)> position;
    unsigned int                    n_pieces = 0;
    Joints                          joints   = Joints::smooth;

    /** The physical group of each piece; empty if all are 0. */
    std::vector<unsigned int> groups = {};

    /** How far measured points scatter about the true curve. */
    double noise = 0;

    /** The area that straight edges along this curve must enclose, if any. */
    std::optional<double> polygon_area = {};
  };

  inline double
  cross(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
  {
    return a[0] * b[1] - a[1] * b[0];
  }

  /** The angle from @p a to @p b, positive to the left. */
  inline double
  turn_between(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
  {
    return std::atan2(cross(a, b), a * b);
  }

  /** @p a, turned to the left by a right angle. */
  inline Tensor<1, 2>
  left_of(const Tensor<1, 2> &a)
  {
    return Point<2>(-a[1], a[0]);
  }

  constexpr double
  degrees(const double angle)
  {
    return angle * numbers::PI / 180;
  }
} // namespace comoving
