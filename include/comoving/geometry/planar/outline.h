#pragma once

#include <comoving/geometry/meshing.h>
#include <comoving/geometry/planar/polyline.h>

namespace comoving
{
  /**
   * A Curve, surveyed: it can be followed by its approximate arc length s,
   * whatever its own parameter t is like. Both are periodic.
   */
  class Outline
  {
  public:
    /** Throws a MeshingError if the curve jumps. */
    Outline(Curve curve, bool is_moving);

    void
    reverse();

    double
    length() const
    {
      return lengths.back();
    }

    Point<2>
    position(double t) const;

    double
    parameter(double s) const;

    Point<2>
    at(const double s) const
    {
      return position(parameter(s));
    }

    unsigned int
    group(double s) const;

    /**
     * The area between the curve from @p t0 to @p t1 and its chord; positive
     * if it runs counterclockwise.
     */
    double
    area_over_chord(double t0, double t1) const;

    /** The part between two corners, or all of a curve that has none. */
    struct Arc
    {
      double begin, end;

      /** The angle of the corner at the beginning, positive to the left. */
      std::optional<double> turn;
    };

    /**
     * Splits the curve at the kinks that a mesh with edges of length @p size
     * must have vertices on. The arcs are in order, and cover it once.
     */
    std::vector<Arc>
    arcs(double size) const;

    MeshingError
    error(const std::string &message) const;

    Curve curve;
    bool  is_moving;

    /** A fine polyline, whose last sample repeats the first. */
    std::vector<CurveSample> samples;

    /** The arc length at each sample. */
    std::vector<double> lengths;

  private:
    struct Kink
    {
      double s, turn;
      bool   ends_group;
    };

    void
    measure();

    void
    find_kinks();

    bool
    is_corner(std::size_t kink, double size) const;

    std::vector<Kink> kinks;
  };
} // namespace comoving
