#include <comoving/base/format.h>
#include <comoving/output/pictures/curves.h>

#include <boost/geometry/algorithms/simplify.hpp>
#include <boost/geometry/geometries/linestring.hpp>
#include <boost/geometry/geometries/point_xy.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <algorithm>

namespace comoving::pictures
{
  Box<2>
  box_around(const Curves &curves)
  {
    Box<2> box;
    for (const Curve &curve : curves)
      for (const Point<2> &point : curve.points)
        box.include(point);
    return box;
  }

  std::string
  Plane::equation() const
  {
    AssertIndexRange(normal, 3);
    return "xyz"[normal] + (" = " + brief(position, 10));
  }

  std::vector<Point<2>>
  simplify(const std::vector<Point<2>> &polygon, const double tolerance)
  {
    namespace model = boost::geometry::model;
    if (polygon.size() < 3 || !(tolerance > 0))
      return polygon;

    // In units of the tolerance, since Boost compares with absolute bounds.
    model::linestring<model::d2::point_xy<double>> line, simple;
    for (const Point<2> &point : polygon)
      line.emplace_back((point[0] - polygon[0][0]) / tolerance,
                        (point[1] - polygon[0][1]) / tolerance);
    boost::geometry::simplify(line, simple, 1.);

    std::vector<Point<2>> result;
    result.reserve(simple.size());
    for (const auto &point : simple)
      result.push_back(polygon[0] + tolerance * Point<2>(point.x(), point.y()));
    return result;
  }

  Curves
  clipped(const Curves &curves, const Box<2> &box)
  {
    Curves parts;
    for (const Curve &curve : curves)
      for (std::size_t i = 1; i < curve.points.size(); ++i)
        {
          const Point<2> &a = curve.points[i - 1], &b = curve.points[i];
          double          enter = 0, leave = 1;
          for (unsigned int d = 0; d < 2; ++d)
            if (a[d] != b[d])
              {
                const double lower = (box.lower[d] - a[d]) / (b[d] - a[d]),
                             upper = (box.upper[d] - a[d]) / (b[d] - a[d]);
                enter              = std::max(enter, std::min(lower, upper));
                leave              = std::min(leave, std::max(lower, upper));
              }
            else if (a[d] < box.lower[d] || a[d] > box.upper[d])
              leave = 0;
          if (enter >= leave)
            continue;
          if (enter > 0 || parts.empty() || parts.back().points.back() != a)
            parts.push_back({{a + enter * (b - a)}});
          parts.back().points.push_back(leave < 1 ? a + leave * (b - a) : b);
        }
    return parts;
  }

  Curves
  thin_out(Curves polygons, const std::size_t max_points)
  {
    // From a fiftieth of a pixel, and doubled until it exceeds the picture.
    constexpr double       first_tolerance = 5e-5;
    constexpr unsigned int most_attempts   = 20;

    double tolerance = first_tolerance * longest_side(box_around(polygons));
    for (unsigned int attempt = 0; attempt < most_attempts;
         ++attempt, tolerance *= 2)
      {
        std::size_t n_points = 0;
        Curves      kept;
        for (const Curve &polygon : polygons)
          if (auto points = simplify(polygon.points, tolerance);
              points.size() > (polygon.is_closed() ? 3 : 1))
            {
              n_points += points.size();
              kept.push_back({std::move(points)});
            }
        if (n_points <= max_points)
          return kept;
        polygons = std::move(kept);
      }
    return {};
  }

  Curves
  outline(const Surface<2> &boundary,
          const Plane &,
          const std::size_t max_points)
  {
    // One cubic is exact up to degree 3.
    const unsigned int degree  = boundary.degree;
    const unsigned int n_steps = degree == 1 ? 1 : degree <= 3 ? 3 : 9;
    const bool         fits =
      std::size_t(n_steps + 1) * boundary.n_faces() <= max_points;

    Curves curves;
    for (const std::vector<unsigned int> &component : boundary.components())
      {
        Curve curve{{}, fits && degree > 1};
        for (const unsigned int f : component)
          for (unsigned int i = 0; i < n_steps; ++i)
            curve.points.push_back(
              boundary.evaluate(f, Point<1>(1. * i / n_steps)).position);
        const unsigned int end = boundary.face(component.back())[degree];
        curve.points.push_back(end == boundary.face(component.front())[0] ?
                                 curve.points.front() :
                                 boundary.nodes[end]);
        curves.push_back(std::move(curve));
      }
    return fits ? curves : thin_out(std::move(curves), max_points);
  }
} // namespace comoving::pictures
