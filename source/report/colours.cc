#include <comoving/report/colours.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

namespace comoving::report::colours
{
  namespace
  {
    /** Interpolates between equally spaced colours, given as 0xRRGGBB. */
    std::string
    blend(const std::vector<unsigned int> &stops, const double fraction)
    {
      const double position =
        (fraction > 0 ? std::min(fraction, 1.) : 0.) * (stops.size() - 1);
      const auto   i      = std::min<std::size_t>(position, stops.size() - 2);
      const double weight = position - i;

      std::string colour = "#";
      for (const int shift : {16, 8, 0})
        {
          const long value =
            std::lround((1 - weight) * (stops[i] >> shift & 255) +
                        weight * (stops[i + 1] >> shift & 255));
          colour += "0123456789abcdef"[value / 16];
          colour += "0123456789abcdef"[value % 16];
        }
      return colour;
    }
  } // namespace

  std::string
  ramp(const double fraction)
  {
    static const std::vector<unsigned int> stops = {
      0x3a3f8f, 0x2f6fae, 0x2a9bb0, 0x4dbf9a, 0xa2d96f, 0xf7ea6a};
    return blend(stops, fraction);
  }

  std::string
  shade(const double light)
  {
    static const std::vector<unsigned int> stops = {
      0x5c1a14, 0xa8382a, 0xe0684c, 0xfbb597};
    return blend(stops, light);
  }

  std::string
  series(const std::size_t index)
  {
    static const char *const palette[] = {"#1f66b0",
                                          "#d7601f",
                                          "#1a9674",
                                          "#b0509a",
                                          "#c9a000",
                                          "#48aee0",
                                          "#444444"};
    return palette[index % std::size(palette)];
  }
} // namespace comoving::report::colours
