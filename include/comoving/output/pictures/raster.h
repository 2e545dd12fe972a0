#pragma once

#include <comoving/output/pictures/curves.h>

#include <vector>

namespace comoving::pictures
{
  /**
   * A field on a square grid, whose size does not depend on the mesh. Unknown
   * values are minus infinity, so that the maximum joins the ranks' parts.
   */
  class Raster
  {
  public:
    struct Sample
    {
      Point<2> point;
      double   value;
    };

    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(origin, spacing, n_columns, n_rows, values);
    }

    Raster() = default;

    /** Covers @p box and a margin with about @p n_points unknown values. */
    Raster(const Box<2> &box, double n_points);

    /** Sets the values in a triangle by linear interpolation. */
    void
    paint(const Sample &a, const Sample &b, const Sample &c);

    /**
     * Continues the known values by a few points, across cracks between the
     * triangles and beyond the boundary.
     */
    void
    extend();

    /** The same with every second point in each direction. */
    Raster
    coarsened() const;

    Range
    range() const;

    /** The closed polygons around where the field is at least @p level. */
    Curves
    contours(double level) const;

    double spacing = 0;

    /** Row by row. */
    std::vector<double> values;

  private:
    double
    at(int i, int j) const;

    /** The mean of the linear continuations from the neighbours, if any. */
    double
    continuation(int i, int j) const;


    Point<2> origin;
    int      n_columns = 0, n_rows = 0;
  };
} // namespace comoving::pictures
