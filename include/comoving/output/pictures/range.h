#pragma once

#include <comoving/base/config.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace comoving::pictures
{
  /** The smallest interval that holds some finite numbers. */
  struct Range
  {
    void
    include(const double value)
    {
      if (std::isfinite(value))
        {
          lower = std::min(lower, value);
          upper = std::max(upper, value);
        }
    }

    bool
    is_empty() const
    {
      return lower > upper;
    }

    double
    length() const
    {
      return is_empty() ? 0 : upper - lower;
    }

    double
    centre() const
    {
      return is_empty() ? 0 : lower / 2 + upper / 2;
    }

    /** Whether its ends differ by more than rounding errors. */
    bool
    varies() const
    {
      // Below the least length, the steps of an axis would underflow.
      constexpr double round_off = 1e-12, least_length = 1e-290;
      return length() > round_off * std::abs(centre()) &&
             length() > least_length;
    }

    double lower = std::numeric_limits<double>::infinity();
    double upper = -std::numeric_limits<double>::infinity();
  };

  /** The least of 1, 2 and 5 times a power of ten that is at least @p size. */
  double
  round_step(double size);

  /** The exponent of the greatest power of ten that is at most @p size. */
  int
  decade_of(double size);
} // namespace comoving::pictures
