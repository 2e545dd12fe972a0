#pragma once

#include <comoving/geometry/boundary/wall_data.h>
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
    explicit Region(const std::vector<Curve> &curves,
                    WallData<2>               wall_data = {});

    /** Outline::arcs(), which also end where the wall's data jump. */
    std::vector<Outline::Arc>
    arcs(const Outline &outline, double size) const;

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

    WallData<2> wall_data;

    /** Whether a fixed piece on x = 0 is the axis of a body of revolution. */
    bool is_axisymmetric = false;
  };
} // namespace comoving
