#pragma once

#include <comoving/geometry/boundary/wall.h>
#include <comoving/geometry/surgery/strands.h>

namespace comoving
{
  /** Where a 2D moving boundary is locally nearest to itself, the wall or the
   * axis. */
  struct Gap
  {
    double
    width() const
    {
      return from.distance(to);
    }

    Strands::Place place;

    /** The other side, unless that is the wall or the axis. */
    std::optional<Strands::Place> facing;

    Point<2> from, to;

    /** Whether it is a thin part of the domain, or else lies outside that. */
    bool is_in_domain = false;
  };

  /**
   * All below the width @p reach. The sides of a corner or of a contact line
   * make none, and one between two faces may be listed from both. The @p wall
   * may be null.
   */
  std::vector<Gap>
  find_gaps(const Strands &strands, const Wall<2> *wall, double reach);
} // namespace comoving
