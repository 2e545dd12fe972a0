#pragma once

#include <deal.II/base/point.h>

namespace comoving
{
  /** A place where the topology is about to change. */
  template <int dim>
  struct Site
  {
    enum class Kind
    {
      /** A part of the moving boundary shrinks to nothing. */
      part,
      /** In 2D, a gap closes. */
      gap,
      /** In 2D, a bend turns into a cusp, as where two fronts zip up. */
      tip
    };

    Kind kind = Kind::part;

    /** The two sides of a gap. They are the same for the other kinds. */
    Point<dim> from, to;

    double time_left = 0;

    /** Of a part: its place among Surface::components(), its volume, and how
     * fast that falls. */
    unsigned int number = 0;
    double       volume = 0, rate = 0;

    /** Of the RollingDisc that opens a gap or a tip. */
    int    side   = 1;
    double radius = 0;
  };
} // namespace comoving
