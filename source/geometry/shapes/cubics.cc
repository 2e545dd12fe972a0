#include <comoving/geometry/shapes/cubics.h>

#include <limits>

namespace comoving
{
  std::function<Point<2>(double)>
  cubic_through(std::vector<Knot> knots, const double spacing)
  {
    return [knots = std::move(knots), spacing](const double t) {
      const std::size_t i = t / spacing;
      const double      u = t / spacing - i;
      const Knot       &a = knots[i % knots.size()];
      const Knot       &b = knots[(i + 1) % knots.size()];
      return a.x + u * u * (3 - 2 * u) * (b.x - a.x) +
             u * (1 - u) * a.x.distance(b.x) *
               ((1 - u) * a.outgoing - u * b.incoming);
    };
  }

  Curve
  spline_through(const std::vector<Point<2>> &points)
  {
    Assert(points.size() >= 3, ExcMessage("A loop needs three points."));
    const std::size_t n = points.size();
    std::vector<Knot> knots(n);
    for (std::size_t i = 0; i < n; ++i)
      knots[i].x = points[i];

    // The equations for a continuous curvature are diagonally dominant by a
    // factor of 2, so each sweep at least halves the error.
    for (int sweep = 0; sweep < std::numeric_limits<double>::digits; ++sweep)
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

    // Enough pieces to show every bend between a few knots.
    constexpr unsigned int least_pieces = 256;
    const unsigned int     per_knot     = 2 + least_pieces / n;
    return {cubic_through(std::move(knots), per_knot),
            static_cast<unsigned int>(per_knot * n)};
  }
} // namespace comoving
