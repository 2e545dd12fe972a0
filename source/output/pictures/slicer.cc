#include <comoving/output/pictures/slicer.h>

namespace comoving::pictures
{
  void
  Slicer::paint(const std::vector<Sample> &samples, const unsigned int n)
  {
    AssertDimension(samples.size(), Utilities::fixed_power<3>(n + 1));
    const unsigned int strides[] = {1, n + 1, (n + 1) * (n + 1)};
    for (unsigned int k = 0; k < n; ++k)
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          {
            // Six tetrahedra, each along one path to the opposite corner.
            const Sample *first = &samples[i + j * strides[1] + k * strides[2]];
            const Sample *last  = first + strides[0] + strides[1] + strides[2];
            for (const unsigned int a : strides)
              for (const unsigned int b : strides)
                if (a != b)
                  {
                    cut({first, first + a, first + a + b, last});
                    for (unsigned int c = 2; c < crossings.size(); ++c)
                      raster.paint(
                        crossings[c - 2], crossings[c - 1], crossings[c]);
                  }
          }
  }

  void
  Slicer::trace(const std::vector<Sample> &samples,
                const unsigned int         n,
                const unsigned int         face)
  {
    AssertDimension(samples.size(), Utilities::fixed_power<3>(n + 1));
    AssertIndexRange(face, 6);
    const unsigned int strides[] = {1, n + 1, (n + 1) * (n + 1)};
    const unsigned int a         = strides[(face / 2 + 1) % 3],
                       b         = strides[(face / 2 + 2) % 3];
    for (unsigned int j = 0; j < n; ++j)
      for (unsigned int i = 0; i < n; ++i)
        {
          // Around the sides only, so that both neighbours get one line.
          const Sample *first =
            &samples[face % 2 * n * strides[face / 2] + i * a + j * b];
          const Sample *around[] = {
            first, first + a, first + a + b, first + b, first};
          for (unsigned int side = 0; side < 4; ++side)
            if (is_below(around[side]) != is_below(around[side + 1]))
              segment_ends.push_back(
                crossing(*around[side], *around[side + 1]).point);
        }
  }

  bool
  Slicer::is_below(const Sample *sample) const
  {
    return plane.height_of(sample->point) < 0;
  }

  Raster::Sample
  Slicer::crossing(const Sample &a, const Sample &b) const
  {
    const double share = plane.height_of(a.point) /
                         (plane.height_of(a.point) - plane.height_of(b.point));
    return {plane.project(a.point + share * (b.point - a.point)),
            a.value + share * (b.value - a.value)};
  }

  void
  Slicer::cut(const std::initializer_list<const Sample *> corners)
  {
    crossings.clear();
    for (const Sample *low : corners)
      if (is_below(low))
        for (const Sample *high : corners)
          if (!is_below(high))
            crossings.push_back(crossing(*low, *high));
  }
} // namespace comoving::pictures
