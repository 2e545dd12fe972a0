#include <comoving/output/pictures/range.h>

namespace comoving::pictures
{
  namespace
  {
    /** A round number stays round when it is off by rounding errors. */
    constexpr double decade_slack = 1e-9;
  } // namespace

  int
  decade_of(const double size)
  {
    return static_cast<int>(std::floor(std::log10(size) + decade_slack));
  }

  double
  round_step(const double size)
  {
    const double decade = std::pow(10., decade_of(size));
    for (const double factor : {1, 2, 5})
      if (factor * decade >= size * (1 - decade_slack))
        return factor * decade;
    return 10 * decade;
  }

} // namespace comoving::pictures
