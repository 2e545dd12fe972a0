#pragma once

#include <comoving/geometry/surgery/thin_zone.h>

#include <set>

namespace comoving
{
  /**
   * A 2D moving boundary without a ThinZone. Arcs of the disc join the loose
   * ends to each other or to the wall, and the curve beside them is shifted to
   * keep the volume. Each merging, pinching, attaching and detaching is such an
   * opening.
   */
  struct Opening
  {
    /** Has no faces if nothing is left. */
    Surface<2> moving;

    /** The strands that were cut, and those that are gone altogether. */
    std::set<unsigned int> cut, removed;

    /** The new parts that are made of the `cut` strands. */
    unsigned int n_parts = 0;

    /** How many more ends those have, on the wall and on the axis. */
    int more_on_wall = 0, more_on_axis = 0;

    /** How many arcs join two loose ends. */
    unsigned int n_bridges = 0;
  };

  /** Empty if the zone is, or if its loose ends do not fit together. Does not
   * communicate. */
  std::optional<Opening>
  open_up(const ThinZone &zone);
} // namespace comoving
