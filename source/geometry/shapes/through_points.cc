#include <comoving/base/format.h>
#include <comoving/geometry/numerics/box.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/pixels.h>

namespace comoving::shapes
{
  namespace
  {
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
          doubts.push_back(
            "The points seem to follow pixels of size " + brief((*pixel)[0]) +
            ", so their stairs are smoothed. Set Pixel size to 0 to keep them, "
            "or to that size to confirm it.");
      }
    else if (given && pixel)
      throw section.error(
        "Pixel size",
        "The outline cannot be smoothed at this size: it is "
        "only a few pixels or over a million long, or it "
        "would cross itself. Check the size, or set it to 0.");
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
