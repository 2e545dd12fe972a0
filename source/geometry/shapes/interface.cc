#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/numerics/lagrange_basis.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/input/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <algorithm>

namespace comoving::shapes
{
  template <int dim>
  Projection<dim>
  Interface<dim>::projection() const
  {
    if constexpr (dim == 2)
      {
        // Between two samples, this degree follows a curve to round-off.
        const std::vector<Curve> curves = boundary();
        return FaceIndex<2>::projection_onto(as_surface(
          std::vector<Outline>(curves.begin(), curves.end()), max_degree));
      }
    else
      return boundary().projection();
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
} // namespace comoving::shapes
