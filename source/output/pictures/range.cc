#include <comoving/output/pictures/range.h>

namespace comoving::pictures
{
  int
  decade_of(const double size)
  {
    return static_cast<int>(std::floor(std::log10(size) + 1e-9));
  }

  double
  round_step(const double size)
  {
    const double decade = std::pow(10., decade_of(size));
    for (const double factor : {1, 2, 5})
      if (factor * decade >= size * (1 - 1e-9))
        return factor * decade;
    return 10 * decade;
  }

} // namespace comoving::pictures
