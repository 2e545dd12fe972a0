#pragma once

#include <cmath>

namespace comoving
{
  /**
   * CarriedField::lag in the course of time. It falls from 1, and then stays a
   * little below 0 for a while. So its integral is usually zero, and the run is
   * not delayed.
   */
  struct Lag
  {
    double
    at(const double time) const
    {
      if (time >= end())
        return 0;
      const double fall = time / duration, tail = fall / stretch;
      return std::exp(-fall * fall) -
             2 * depth * tail * tail * std::exp(-tail * tail) / stretch;
    }

    /** By then, both Gaussians have faded. */
    double
    end() const
    {
      constexpr double n_widths = 4;
      return n_widths * stretch * duration;
    }

    /** The integral, by which the run is late. */
    double
    delay() const
    {
      return (1 - depth) * duration * std::tgamma(1.5);
    }

    /** Of the fall. */
    double duration = 0;

    /** How many times longer the tail is. It is about as many times lower. */
    double stretch = 4;

    /** The share of the fall that the tail makes up for. */
    double depth = 1;
  };
} // namespace comoving
