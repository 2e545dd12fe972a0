#include <comoving/base/format.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/pixels.h>
#include <comoving/input/patterns.h>
#include <comoving/numerics/box.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::shapes
{
  namespace
  {
    /** The points of a closed outline in 2D, none repeated. Collective. */
    std::vector<Point<2>>
    read_points(const Section &section, const int dim)
    {
      if (dim != 2)
        throw section.error(
          "Shape",
          "This shape exists only in 2D. In 3D use ball, box, polar "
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

      // Of the extent: the smallest cell of a mesh, and well above round-off.
      constexpr double least_distance = 1e-7, least_width = 1e-9;
      double           extent = 0;
      for (const Point<2> &point : given)
        extent = std::max(extent, point.distance(given[0]));
      const auto are_distinct = [&](const Point<2> &a, const Point<2> &b) {
        return a.distance(b) > least_distance * extent;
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
                   least_width * side.norm() * extent;
          }))
        throw section.error(entry,
                            "The points lie on one line and enclose nothing. "
                            "Check that the columns are x and y.");
      return points;
    }

    /** The Curve::noise of an outline through these points. */
    double
    estimate_noise(const std::vector<Point<2>> &points)
    {
      // A short list was typed, and is meant as it stands.
      constexpr std::size_t fewest_measured = 100;
      const std::size_t     n               = points.size();
      if (n < fewest_measured)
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

    /** Stairs that are this large for their shape, or far from square, could
     * have been meant. */
    bool
    is_coarse(const Tensor<1, 2> &pixel, const std::vector<Point<2>> &points)
    {
      constexpr double least_pixels_across = 32, most_aspect = 1.5;

      Box<2> box;
      for (const Point<2> &point : points)
        box.include(point);
      const Tensor<1, 2> sides = box.upper - box.lower;
      return std::min(sides[0] / pixel[0], sides[1] / pixel[1]) <
               least_pixels_across ||
             std::max(pixel[0] / pixel[1], pixel[1] / pixel[0]) > most_aspect;
    }
  } // namespace

  template <int dim>
  void
  ThroughPoints<dim>::declare_parameters(ParameterHandler &prm)
  {
    declare_points(prm);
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

  template <int dim>
  ThroughPoints<dim>::ThroughPoints(
    const Section &section,
    Curve (*join)(const std::vector<Point<2>> &))
  {
    const std::vector<Point<2>> points = read_points(section, dim);
    const std::optional<double> given  = section.number_or_auto("Pixel size");

    std::optional<Tensor<1, 2>> pixel;
    if (!given)
      pixel = find_pixel(points);
    else if (*given > 0)
      pixel = Point<2>(*given, *given);

    if (auto smooth = pixel ? smooth_stairs(points, *pixel) : std::nullopt)
      {
        curve = std::move(*smooth);
        if (!given && is_coarse(*pixel, points))
          this->doubts.push_back(
            "The points seem to follow pixels of size " + brief((*pixel)[0]) +
            ", so their stairs are smoothed. Set Pixel size to 0 to keep them, "
            "or to that size to confirm it.");
      }
    else if (given && pixel)
      throw section.error(
        "Pixel size",
        "The outline cannot be smoothed at this size: it is only a few pixels "
        "or over a million long, or it would cross itself. Check the size, or "
        "set it to 0.");
    else
      {
        curve       = join(points);
        curve.noise = estimate_noise(points);
      }
  }

  template <int dim>
  Boundary<dim>
  ThroughPoints<dim>::boundary() const
  {
    if constexpr (dim == 2)
      return {curve};
    else
      return {}; // The constructor refuses 3D.
  }

  template class ThroughPoints<2>;
  template class ThroughPoints<3>;
} // namespace comoving::shapes
