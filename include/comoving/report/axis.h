#pragma once

#include <comoving/report/data.h>

#include <string>
#include <vector>

namespace comoving::report
{
  /** A scale with round ticks, whose labels stay short in any units. */
  class Axis
  {
  public:
    /** What a logarithmic axis can show, with room for its margins. */
    static constexpr double least_value = 1e-250, largest_value = 1e250;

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
