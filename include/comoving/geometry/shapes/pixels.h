#pragma once

#include <comoving/geometry/shapes/curve.h>

/** Outlines that were traced from an image, whose stairs mean nothing. */
namespace comoving::shapes
{
  /** The width and height of a pixel, if the polygon climbs stairs of them. */
  std::optional<Tensor<1, 2>>
  find_pixel(const std::vector<Point<2>> &polygon);

  /**
   * A curve that bends as little as it can within about a @p pixel of the
   * @p polygon, and has its area. None if that would cross itself.
   */
  std::optional<Curve>
  smooth_stairs(const std::vector<Point<2>> &polygon,
                const Tensor<1, 2>          &pixel);
} // namespace comoving::shapes
