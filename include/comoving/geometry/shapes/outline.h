#pragma once

#include <comoving/geometry/meshing.h>
#include <comoving/geometry/shapes/polyline.h>

namespace comoving
{
  /** The kinks of a computation come in crowds, and a corner's @p turn does
   * not. */
  bool
  stands_out(double turn, double turn_before, double turn_after);

  /**
   * A Curve, surveyed: it can be followed by its approximate arc length s,
   * whatever its own parameter t is like. Both are periodic.
   */
  class Outline
  {
  public:
    /** Throws a MeshingError if the curve jumps. */
    explicit Outline(Curve curve);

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

    /** The piece of the curve there. */
    unsigned int
    piece(double s) const;

    /**
     * The area between the curve from @p t0 to @p t1 and its chord; positive
     * if it runs counterclockwise.
     */
    double
    area_over_chord(double t0, double t1) const;

    /** From a corner or a change of tag to the next, or all of a curve without.
     */
    struct Arc
    {
      double begin, end;

      /** The angle of the corner at the beginning, positive to the left. */
      std::optional<double> turn;
      unsigned int          middle_piece = 0;

      /** Whether it begins only because the boundary condition changes. */
      bool is_switch = false;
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

    /** A fine polyline, whose last sample repeats the first. */
    std::vector<CurveSample> samples;

    /** The arc length at each sample. */
    std::vector<double> lengths;

  private:
    struct Kink
    {
      double s, turn;
      /** Not in doubt: a corner of a smooth curve, or a change of tag. */
      bool is_meant;
      bool is_computed;
    };

    void
    measure();

    void
    find_kinks_at_joints();

    void
    find_corners_of_smooth_curve();

    bool
    is_corner(std::size_t kink, double size) const;

    /** Among as many even bins of arc length as there are samples. */
    std::size_t
    bin_of(double s) const;

    std::vector<Kink> kinks;

    /** For each bin, where the search of parameter() begins. */
    std::vector<unsigned int> first_samples;
  };
} // namespace comoving
