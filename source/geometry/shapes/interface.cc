#include <comoving/geometry/planar/outline.h>
#include <comoving/geometry/roots.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/input/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <algorithm>
#include <limits>

namespace comoving::Shapes
{
  namespace
  {
    /** Finds the nearest point on some curves. */
    class NearestOnCurves
    {
    public:
      explicit NearestOnCurves(const std::vector<Curve> &curves)
      {
        std::vector<BoxTree<2>::Box> boxes;
        for (const Curve &curve : curves)
          {
            const auto &samples = outlines.emplace_back(curve, true).samples;
            for (std::size_t i = 0; i + 1 < samples.size(); ++i)
              {
                segments.emplace_back(outlines.size() - 1, i);
                boxes.emplace_back(samples[i].x, samples[i + 1].x);
                // The curve may bulge out of its segment's box.
                boxes.back().weight =
                  -0.02 * samples[i].x.distance(samples[i + 1].x);
              }
          }
        tree = BoxTree<2>(std::move(boxes));
      }

      Point<2>
      operator()(const Point<2> &point) const
      {
        Point<2> nearest;
        double   distance = std::numeric_limits<double>::infinity();
        tree.search(point, distance, [&](const std::size_t segment, double) {
          const Point<2> x = nearest_on_segment(segment, point);
          if (x.distance(point) < distance)
            std::tie(nearest, distance) = std::pair(x, x.distance(point));
        });
        return nearest;
      }

    private:
      Point<2>
      nearest_on_segment(const std::size_t segment, const Point<2> &point) const
      {
        const Outline     &outline = outlines[segments[segment].first];
        const CurveSample &a       = outline.samples[segments[segment].second];
        const CurveSample &b = outline.samples[segments[segment].second + 1];

        const double step     = 1e-4 * (b.t - a.t);
        const auto   receding = [&](const double t) {
          return (outline.position(t) - point) *
                 (outline.position(std::min(t + step, b.t)) -
                  outline.position(std::max(t - step, a.t)));
        };
        const double at_a = receding(a.t), at_b = receding(b.t);
        if (at_a >= 0 || at_b <= 0)
          return at_a >= 0 ? a.x : b.x;
        return outline.position(root_between(receding, a.t, b.t, at_a, at_b));
      }

      std::vector<Outline>                             outlines;
      std::vector<std::pair<std::size_t, std::size_t>> segments;
      BoxTree<2>                                       tree;
    };
  } // namespace

  template <int dim>
  Projection<dim>
  Interface<dim>::projection() const
  {
    if constexpr (dim == 2)
      return NearestOnCurves(boundary());
    else
      return [surface = boundary()](const Point<3> &point) {
        const Tensor<1, 3> ray = point - surface.center;
        return ray.norm() > 0 ? surface.at(ray / ray.norm()) : point;
      };
  }

  void
  declare_center(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Center",
      "",
      Patterns::List(Patterns::Double(), 0, 3),
      "The center of a ball or a polar shape, or a point inside "
      "a level set. Empty means the origin.");
  }

  template <int dim>
  Point<dim>
  read_center(const Section &section)
  {
    const std::vector<double> values = section.numbers("Center");
    if (!values.empty() && values.size() != dim)
      throw section.error(
        "Center",
        "A point in " + std::to_string(dim) + "D has " + std::to_string(dim) +
          " coordinates, but this has " + std::to_string(values.size()) +
          ". Separate them with commas.");
    Point<dim> center;
    for (unsigned int d = 0; d < values.size(); ++d)
      center[d] = values[d];
    return center;
  }

  void
  declare_radius(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Radius",
      "",
      Patterns::Anything(),
      "For a ball, a length. For a polar shape in 2D, an expression in theta, "
      "the angle from the x axis, from 0 to 2 pi. In 3D, theta is the angle "
      "from the z axis, from 0 to pi, and phi is the angle around it.");
  }

  void
  require_entry(const Section     &section,
                const std::string &name,
                const std::string &example)
  {
    if (section.text(name).empty())
      throw section.error(name,
                          "Shape = " + section.text("Shape") +
                            " needs this entry. Add a line such as \"set " +
                            name + " = " + example + "\".");
  }

  void
  declare_points(ParameterHandler &prm)
  {
    prm.declare_entry("Points",
                      "",
                      Patterns::Anything(),
                      "The points of a polygon or a spline, as \"x, y; x, y; "
                      "...\", in either direction.");
    prm.declare_entry("Points file",
                      "",
                      Patterns::FileName(),
                      "A table of x and y, a point to a line, in place of "
                      "Points.");
    prm.declare_entry(
      "Pixel size",
      "auto",
      AutoOr(Patterns::Double(0)),
      "For points traced from an image: stairs of this size are "
      "smoothed, and the area is kept. auto recognises them. 0 "
      "takes the points as they stand.");
  }

  std::vector<Point<2>>
  read_points(const Section &section, const int dim)
  {
    if (dim != 2)
      throw section.error("Shape",
                          "This shape exists only in 2D. In 3D use ball, polar "
                          "or level set, or a Mesh file.");
    const bool from_file = !section.is_default("Points file");
    if (from_file && !section.is_default("Points"))
      throw section.error("Points file",
                          "Points is set as well. Keep one of the two.");
    if (!from_file)
      require_entry(section, "Points", "0, 0; 1, 0; 0, 1");
    const std::string entry = from_file ? "Points file" : "Points";
    const auto        given =
      from_file ? section.points_from_file(entry) : section.points(entry);

    double extent = 0;
    for (const Point<2> &point : given)
      extent = std::max(extent, point.distance(given[0]));
    const auto are_distinct = [&](const Point<2> &a, const Point<2> &b) {
      return a.distance(b) > 1e-7 * extent;
    };

    std::vector<Point<2>> points;
    for (const Point<2> &point : given)
      if (points.empty() || are_distinct(point, points.back()))
        points.push_back(point);
    while (points.size() > 1 && !are_distinct(points.back(), points.front()))
      points.pop_back();

    if (points.size() < 3)
      throw section.error(entry,
                          "An outline needs at least three different points, "
                          "but this has " +
                            std::to_string(points.size()) + ".");
    const Tensor<1, 2> side = points[1] - points[0];
    if (std::all_of(points.begin(), points.end(), [&](const Point<2> &point) {
          return std::abs(cross(side, point - points[0])) <=
                 1e-9 * side.norm() * extent;
        }))
      throw section.error(entry,
                          "The points lie on one line and enclose nothing. "
                          "Check that the columns are x and y.");
    return points;
  }

  double
  estimate_noise(const std::vector<Point<2>> &points)
  {
    // A short list was typed, and is meant as it stands.
    const std::size_t n = points.size();
    if (n < 100)
      return 0;

    const auto side = [&](const std::size_t i) {
      return points[(i + 1) % n] - points[i % n];
    };
    const auto spacing = [&](const std::size_t i) {
      return (side(i).norm() + side(i + 1).norm()) / 2;
    };
    const auto curvature = [&](const std::size_t i) {
      return turn_between(side(i), side(i + 1)) / spacing(i);
    };

    // The fourth difference, which is next to nothing along a smooth curve.
    std::vector<double> offsets;
    for (std::size_t i = 0; i < n; ++i)
      offsets.push_back(
        std::abs(curvature(i) - 2 * curvature(i + 1) + curvature(i + 2)) *
        std::pow(spacing(i + 1), 2) / 6);
    std::nth_element(offsets.begin(), offsets.begin() + n / 2, offsets.end());
    return offsets[n / 2];
  }

  template class Interface<2>;
  template class Interface<3>;
  template Point<2>
  read_center(const Section &);
  template Point<3>
  read_center(const Section &);
} // namespace comoving::Shapes
