#include <comoving/geometry/planar/hermite.h>
#include <comoving/geometry/planar/spline.h>

namespace comoving
{
  Curve
  spline_through(const std::vector<Point<2>> &points)
  {
    const std::size_t n = points.size();
    std::vector<Knot> knots(n);
    for (std::size_t i = 0; i < n; ++i)
      knots[i].x = points[i];

    // The equations for a continuous curvature are diagonally dominant by a
    // factor of 2, so each sweep at least halves the error.
    for (unsigned int sweep = 0; sweep < 53; ++sweep)
      for (std::size_t i = 0; i < n; ++i)
        {
          const Knot &before = knots[(i + n - 1) % n],
                     &after  = knots[(i + 1) % n];
          Knot        &knot  = knots[i];
          const double a     = knot.x.distance(before.x),
                       b     = knot.x.distance(after.x);
          knot.incoming      = knot.outgoing =
            (b * (3 * (knot.x - before.x) / a - before.outgoing) +
             a * (3 * (after.x - knot.x) / b - after.incoming)) /
            (2 * (a + b));
        }

    const unsigned int per_knot = 2 + 256 / n;
    return {cubic_through(std::move(knots), per_knot),
            static_cast<unsigned int>(per_knot * n)};
  }
} // namespace comoving
