#include <comoving/base/format.h>
#include <comoving/report/axis.h>
#include <comoving/report/svg.h>

namespace comoving::report
{
  namespace
  {
    /** Beyond these, lengths and margins would overflow or underflow. */
    constexpr double largest_end = 1e300, least_centre = 1e-280;

    /** A tick at an end is kept, to this share of a step. */
    constexpr double tick_slack = 1e-6;

    /** More steps than this from zero would need labels of over five digits. */
    constexpr double most_steps_from_zero = 2e4;

    std::string
    tick_label(const double value)
    {
      return (value < 0 ? "−" : "") + brief(std::abs(value), 8);
    }
  } // namespace

  Axis
  Axis::linear(const std::string &name, Range range, const double n_ticks)
  {
    range = {std::max(range.lower, -largest_end),
             std::min(range.upper, largest_end)};
    if (!range.varies())
      {
        const double centre = range.centre();
        const double margin =
          std::abs(centre) > least_centre ? std::abs(centre) / 10 : 1;
        range = {centre - margin, centre + margin};
      }

    Axis axis;
    axis.range  = range;
    axis.title  = name;
    double step = round_step(range.length() / std::max(n_ticks, 2.5));
    if (std::floor(range.upper / step) <= std::ceil(range.lower / step))
      step = round_step(0.4 * step); // one tick alone gives no scale


    // A conserved volume differs from tick to tick in its last digits only.
    double offset = 0;
    if (std::abs(range.centre()) > most_steps_from_zero * step)
      offset = 10 * step * std::round(range.centre() / (10 * step));
    const double lower = range.lower - offset, upper = range.upper - offset;
    int exponent = decade_of(std::max(std::abs(lower), std::abs(upper)));
    if (exponent >= -2 && exponent <= 3)
      exponent = 0;

    if (offset != 0)
      axis.title = (exponent != 0 ? "(" : "") + name +
                   (offset > 0 ? " − " : " + ") + brief(std::abs(offset), 14) +
                   (exponent != 0 ? ")" : "");
    if (exponent != 0)
      axis.title += " / " + svg::power_of_ten(exponent);

    for (long i = std::lround(std::ceil(lower / step - tick_slack));
         i * step <= upper + tick_slack * step;
         ++i)
      axis.ticks.push_back(
        {offset + i * step, tick_label(i * step / std::pow(10., exponent))});
    return axis;
  }

  Axis
  Axis::logarithmic(const std::string &name, const Range &range)
  {
    const auto logarithm = [&](const double value) {
      return range.is_empty() ?
               0 :
               std::log10(std::clamp(value, least_value, largest_value));
    };
    double       lower = logarithm(range.lower);
    double       upper = logarithm(range.upper);
    const double margin =
      std::max(0.06 * (upper - lower), (0.8 - upper + lower) / 2);
    lower -= margin;
    upper += margin;

    Axis axis;
    axis.is_logarithmic = true;
    axis.title          = name;
    axis.range          = {std::pow(10., lower), std::pow(10., upper)};

    const double n_decades = upper - lower;
    const int    stride = std::lround(round_step(std::max(n_decades / 8, 1.)));
    for (int decade = std::floor(lower); decade <= upper; ++decade)
      for (int digit = 1; digit < (n_decades > 8 ? 2 : 10); ++digit)
        {
          const double value = digit * std::pow(10., decade);
          if (value < axis.range.lower || value > axis.range.upper ||
              decade % stride != 0)
            continue;
          std::string label;
          if (digit == 1 || (n_decades < 2 && (digit == 2 || digit == 5)))
            label = lower > -3 && upper < 4 ?
                      tick_label(value) :
                      (digit == 1 ? "" : std::to_string(digit) + "×") +
                        svg::power_of_ten(decade);
          axis.ticks.push_back({value, label});
        }
    return axis;
  }

  double
  Axis::fraction(const double value) const
  {
    Assert(range.lower < range.upper, ExcMessage("An axis needs a length."));
    if (is_logarithmic)
      return (std::log(value) - std::log(range.lower)) /
             (std::log(range.upper) - std::log(range.lower));
    return (value - range.lower) / range.length();
  }

  double
  Axis::label_width() const
  {
    double width = 0;
    for (const Tick &tick : ticks)
      width = std::max(width, svg::label_width(tick.label));
    return width;
  }
} // namespace comoving::report
