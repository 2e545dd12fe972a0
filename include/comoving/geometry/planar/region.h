#pragma once

#include <comoving/geometry/planar/outline.h>

namespace comoving
{
  /** The part of the plane between closed curves. */
  struct Region
  {
    /**
     * Throws a MeshingError if the curves cross or touch, or if the two
     * boundaries lie side by side.
     */
    Region(const std::vector<Curve> &moving, const std::vector<Curve> &fixed);

    /** Each has the region to its left. */
    std::vector<Outline> outlines;

    /** For each outline, the outer one of its connected part of the region. */
    std::vector<unsigned int> outer_outline;

    double area = 0;

    /** The middle and the diagonal of the box around the region. */
    Point<2> center;
    double   diameter;
  };
} // namespace comoving
