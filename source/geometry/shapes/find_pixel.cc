#include <comoving/geometry/shapes/pixels.h>

#include <algorithm>

namespace comoving::shapes
{
  namespace
  {
    using Sides = std::vector<Tensor<1, 2>>;

    /** The length of which all sides span whole multiples along an axis. */
    std::optional<double>
    pitch_along(const Sides &sides, const unsigned int axis)
    {
      // In pitches. A table's few digits may shift the points by so much, and
      // hide whether a longer side is a multiple.
      constexpr double rounding = 0.25, longest_checked = 6;

      // Of the mean span: less is the rounding of a side along the other axis.
      constexpr double negligible = 1e-4;
      double           travel     = 0;
      for (const Tensor<1, 2> &side : sides)
        travel += std::abs(side[axis]);
      std::vector<double> spans;
      for (const Tensor<1, 2> &side : sides)
        if (std::abs(side[axis]) > negligible * travel / sides.size())
          spans.push_back(std::abs(side[axis]));
      if (spans.empty())
        return {};
      std::sort(spans.begin(), spans.end());

      double pitch = spans[0], total = 0, n_pitches = 0;
      for (const double span : spans)
        if (span < longest_checked * pitch)
          {
            total += span;
            n_pitches += std::round(span / pitch);
            pitch = total / n_pitches;
          }
      for (const double span : spans)
        if (span < longest_checked * pitch &&
            std::abs(std::remainder(span, pitch)) > rounding * pitch)
          return {};
      return pitch;
    }

    /** In whole pitches, with those that go straight on as one. */
    Sides
    runs_of(const Sides &sides, const Tensor<1, 2> &pitch)
    {
      Sides runs;
      for (const Tensor<1, 2> &side : sides)
        if (const Point<2> run(std::round(side[0] / pitch[0]),
                               std::round(side[1] / pitch[1]));
            !runs.empty() && cross(runs.back(), run) == 0 &&
            runs.back() * run >= 0)
          runs.back() += run;
        else
          runs.push_back(run);
      return runs;
    }

    /** The short runs that shift the outline sideways, by about a pitch. */
    std::size_t
    count_stairs(const Sides &runs)
    {
      constexpr double highest = 1.5, longest = 6;

      const std::size_t n        = runs.size();
      std::size_t       n_stairs = 0;
      for (std::size_t i = 0; i < n; ++i)
        {
          const Tensor<1, 2> &before = runs[(i + n - 1) % n], &run = runs[i],
                             &after = runs[(i + 1) % n];
          const double in = cross(before, run), out = cross(run, after);
          // The teeth of a comb or a saw go down again, and are meant.
          const bool is_tooth = run * runs[(i + 2) % n] <= 0 ||
                                (run[0] * run[1] * after[0] * after[1] < 0 &&
                                 cross(run, runs[(i + 2) % n]) == 0);
          if (in * out < 0 && !is_tooth && run.norm() < longest &&
              std::min(std::abs(in) / before.norm(),
                       std::abs(out) / after.norm()) < highest)
            ++n_stairs;
        }
      return n_stairs;
    }

    /** Marching squares cut the corners of pixels, by half of one. */
    bool
    cuts_corners(const Sides &runs)
    {
      return std::all_of(runs.begin(), runs.end(), [](const auto &run) {
        return std::abs(run[0]) == std::abs(run[1]) ||
               (run[0] * run[1] == 0 && std::fmod(run[0] + run[1], 2) == 0);
      });
    }
  } // namespace

  std::optional<Tensor<1, 2>>
  find_pixel(const std::vector<Point<2>> &polygon)
  {
    // Fewer may well have been typed, and are cheap to mesh as they stand.
    constexpr std::size_t least_runs = 32, least_stairs = 12;

    // A traced disc has a stair in every second or third run.
    constexpr std::size_t most_runs_per_stair = 8;

    Sides sides;
    for (std::size_t i = 0; i < polygon.size(); ++i)
      sides.push_back(polygon[(i + 1) % polygon.size()] - polygon[i]);
    const auto width = pitch_along(sides, 0), height = pitch_along(sides, 1);
    if (!width || !height)
      return {};

    const Tensor<1, 2> pitch = Point<2>(*width, *height);
    const Sides        runs  = runs_of(sides, pitch);
    if (runs.size() < least_runs ||
        count_stairs(runs) <
          std::max(least_stairs, runs.size() / most_runs_per_stair))
      return {};
    return (cuts_corners(runs) ? 2. : 1.) * pitch;
  }
} // namespace comoving::shapes
