#pragma once

#include <comoving/base/config.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace comoving::report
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
      return length() > 1e-12 * std::abs(centre()) && length() > 1e-290;
    }

    double lower = std::numeric_limits<double>::infinity();
    double upper = -std::numeric_limits<double>::infinity();
  };

  /** The least of 1, 2 and 5 times a power of ten that is at least @p size. */
  double
  round_step(double size);

  /** A scale with round ticks, whose labels stay short in any units. */
  class Axis
  {
  public:
    struct Tick
    {
      double value;

      /** SVG markup; empty for a minor tick. */
      std::string label;
    };

    /**
     * Covers @p range, which may be empty or a single number, with about
     * @p n_ticks ticks at most. The @p name is SVG markup.
     */
    static Axis
    linear(const std::string &name, Range range, double n_ticks = 7);

    /** Covers a @p range of positive numbers, with a margin. */
    static Axis
    logarithmic(const std::string &name, const Range &range);

    /** 0 at the lower end and 1 at the upper. */
    double
    fraction(double value) const;

    /** The width of the widest label. */
    double
    label_width() const;

    /** The name, with any offset and factor that the labels leave out. */
    std::string title;

    Range             range;
    std::vector<Tick> ticks;
    bool              is_logarithmic = false;
  };
} // namespace comoving::report
