#pragma once

#include <comoving/geometry/shapes/outline.h>

namespace comoving
{
  /** The part of the plane that is inside an odd number of tagged loops. */
  struct Region
  {
    /**
     * Throws a MeshingError if the curves cross or touch, or if the two
     * boundaries lie side by side.
     */
    explicit Region(const std::vector<Curve> &curves);

    /** The shortest edge of a mesh, over the diameter, whose digits suffice. */
    static constexpr double finest_edge = 1e-7;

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
