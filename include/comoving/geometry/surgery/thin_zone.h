#pragma once

#include <comoving/geometry/boundary/wall.h>
#include <comoving/geometry/surgery/strands.h>

namespace comoving
{
  /** A disc that rolls along one side of a 2D moving boundary. */
  struct RollingDisc
  {
    /** 1 in the domain, and -1 outside it. */
    int side;

    double radius;

    /** May be null. */
    const Wall<2> *wall;

    /**
     * The angle in the domain, given a place on the wall and its group. The
     * disc may dip into the wall until its rim makes about that angle.
     */
    std::function<double(const Point<2> &, unsigned int)> contact_angle;
  };

  /** How far a @p point is on the inner side of the @p wall or the axis,
   * whichever is less, and from which sheet. */
  std::pair<double, unsigned int>
  height_over(const Wall<2> &wall, const Point<2> &point);

  /** The parts of some Strands, around some places, that a RollingDisc cannot
   * touch. */
  class ThinZone
  {
  public:
    ThinZone(const Strands              &strands,
             RollingDisc                 disc,
             std::vector<Strands::Place> seeds);

    /** From `begin` to `end` on one strand. At each, the disc is stuck or the
     * strand ends. */
    struct Span
    {
      unsigned int strand;
      double       begin, end;
    };

    /** That of the disc where it touches a @p place. */
    Point<2>
    center_at(const Strands::Place &place) const;

    /** The nearest point of the strands inside the disc at a @p place, if there
     * is one. */
    std::optional<Strands::Place>
    obstacle_at(const Strands::Place &place) const;

    bool
    contains(const Strands::Place &place) const;

    bool
    is_whole(const Span &span) const
    {
      return span.end - span.begin >= strands.all[span.strand].length();
    }

    const Strands    &strands;
    const RollingDisc disc;
    std::vector<Span> spans;

  private:
    bool
    is_too_deep_in_wall(const Strands::Place &place) const;

    /** Adds any obstacle to the @p seeds. */
    bool
    is_thin(const Strands::Place        &place,
            std::vector<Strands::Place> &seeds) const;

    /** The last thin place from a thin @p start, in a @p direction of 1 or -1.
     */
    double
    last_thin(const Strands::Place        &start,
              int                          direction,
              std::vector<Strands::Place> &seeds) const;
  };
} // namespace comoving
