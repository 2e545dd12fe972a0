#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <functional>
#include <vector>

namespace comoving
{
  /** A point of a closed curve, with its tangents by arc length. */
  struct Knot
  {
    Point<2>     x;
    Tensor<1, 2> incoming, outgoing;
  };

  /** The cubic pieces that pass knot i at the parameter i * @p spacing. */
  inline std::function<Point<2>(double)>
  cubic_through(std::vector<Knot> knots, const double spacing = 1)
  {
    return [knots = std::move(knots), spacing](const double t) {
      const std::size_t i = t / spacing;
      const double      u = t / spacing - i;
      const Knot       &a = knots[i % knots.size()],
                 &b       = knots[(i + 1) % knots.size()];
      return a.x + u * u * (3 - 2 * u) * (b.x - a.x) +
             u * (1 - u) * a.x.distance(b.x) *
               ((1 - u) * a.outgoing - u * b.incoming);
    };
  }
} // namespace comoving
