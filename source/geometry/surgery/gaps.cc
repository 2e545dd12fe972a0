#include <comoving/geometry/surgery/gaps.h>
#include <comoving/numerics/lagrange_basis.h>

#include <boost/math/tools/minima.hpp>

namespace comoving
{
  namespace
  {
    /** Gives the gap from a place to something, if it is within reach. */
    using GapProbe = std::function<std::optional<Gap>(const Strands::Place &)>;

    std::optional<Gap>
    gap_to_strands(const Strands        &strands,
                   const Strands::Place &place,
                   double                reach)
    {
      // As in find_contact(): the sides of a corner wider than 11 degrees are
      // neighbours.
      constexpr double least_detour = 10;

      const Point<2> x     = strands.position(place);
      const auto     own   = strands.surface.face(strands.locate(place).first);
      const unsigned int p = strands.surface.degree;
      std::optional<Gap> gap;
      strands.index.tree.search(
        {x, x}, reach, [&](const unsigned int f, const double box_distance) {
          const BoundedFace<2> &face  = strands.index.faces[f];
          const auto            nodes = strands.surface.face(f);
          Point<1>              unit_point(0.5);
          if (nodes[0] == own[0] || nodes[0] == own[p] || nodes[p] == own[0] ||
              strands.distance_along(place, strands.place_of(f, unit_point)) +
                  face.size <
                least_detour * box_distance)
            return;
          const Point<2>       foot   = face.foot(x, unit_point).position;
          const Strands::Place facing = strands.place_of(f, unit_point);
          if (x.distance(foot) < reach &&
              strands.distance_along(place, facing) >
                least_detour * x.distance(foot))
            {
              reach = x.distance(foot);
              gap   = {place, facing, x, foot};
            }
        });
      return gap;
    }

    /** Finding the foot on a curved sheet is dear, so this remembers a disc
     * that is clear of it. */
    GapProbe
    probe_for_sheet(const Strands     &strands,
                    const Wall<2>     &wall,
                    const unsigned int sheet,
                    const double       reach)
    {
      return
        [&strands, &wall, sheet, reach, center = Point<2>(), clearance = 0.](
          const Strands::Place &place) mutable -> std::optional<Gap> {
          const Point<2> x = strands.position(place);
          if (x.distance(center) + reach < clearance)
            return {};
          const auto     foot = wall.sheets[sheet].foot(x);
          const Point<2> to =
            foot.overshoot > 0 && !wall.end_of(sheet, foot.arc > 0).is_open ?
              wall.sheets[sheet].at(
                std::clamp(foot.arc, 0., wall.sheets[sheet].length)) :
              foot.position;
          center    = x;
          clearance = x.distance(to);
          return clearance < reach ? std::optional(Gap{place, {}, x, to}) :
                                     std::nullopt;
        };
    }

    double
    width_of(const std::optional<Gap> &gap)
    {
      return gap ? gap->width() : std::numeric_limits<double>::infinity();
    }

    /** The local minima of a @p probe along one strand. */
    std::vector<Gap>
    narrowest_along(const Strands     &strands,
                    const unsigned int number,
                    const GapProbe    &probe)
    {
      const Strands::Strand &strand = strands.all[number];
      const unsigned int     p      = std::max(strands.surface.degree, 2U);
      std::vector<double>    s;
      for (const unsigned int f : strand.faces)
        for (unsigned int i = 0; i < p; ++i)
          s.push_back(strands.place_of(f, Point<1>(double(i) / p)).s);
      s.push_back(strand.length());
      s.insert(s.begin(), strand.is_closed ? s.end()[-2] - strand.length() : 0);
      if (!strand.is_closed)
        s.push_back(strand.length());

      std::vector<std::optional<Gap>> samples;
      samples.reserve(s.size());
      for (const double own : s)
        samples.push_back(probe({number, own}));

      std::vector<Gap> gaps;
      for (std::size_t i = 1; i + 1 < s.size(); ++i)
        {
          const auto [least, most] =
            std::minmax({width_of(samples[i - 1]), width_of(samples[i + 1])});
          const double width = width_of(samples[i]);
          if (!samples[i] || width > least)
            continue;
          gaps.push_back(*samples[i]);

          // Along a film, the samples have the width already.
          constexpr double even   = 1.05;
          constexpr int    n_bits = 10;
          if (most < even * width || width == 0)
            continue;
          const auto between = [&](const double u) {
            return probe({number, s[i - 1] + u * (s[i + 1] - s[i - 1])});
          };
          const auto [u, best] = boost::math::tools::brent_find_minima(
            [&](const double v) {
              return std::min(width_of(between(v)),
                              std::numeric_limits<float>::max() * width);
            },
            0.,
            1.,
            n_bits);
          if (best < width)
            gaps.back() = *between(u);
        }
      return gaps;
    }

    /** An end is on its own sheet, and goes to the next one around a corner. */
    bool
    is_at_own_end(const Strands     &strands,
                  const Wall<2>     &wall,
                  const unsigned int sheet,
                  const Gap         &gap)
    {
      if (gap.width() <= wall.round_off)
        return true;
      return strands.is_end(gap.place) && sheet != wall.axis &&
             (!wall.axis || gap.from[0] > wall.round_off);
    }
  } // namespace

  std::vector<Gap>
  find_gaps(const Strands &strands, const Wall<2> *wall, const double reach)
  {
    std::vector<Gap> gaps;
    for (unsigned int k = 0; k < strands.all.size(); ++k)
      for (const Gap &gap :
           narrowest_along(strands, k, [&](const Strands::Place &place) {
             return gap_to_strands(strands, place, reach);
           }))
        gaps.push_back(gap);

    for (unsigned int sheet = 0; wall != nullptr && sheet < wall->sheets.size();
         ++sheet)
      {
        const GapProbe probe = probe_for_sheet(strands, *wall, sheet, reach);
        for (unsigned int k = 0; k < strands.all.size(); ++k)
          for (const Gap &gap : narrowest_along(strands, k, probe))
            if (!is_at_own_end(strands, *wall, sheet, gap))
              gaps.push_back(gap);
      }

    for (Gap &gap : gaps)
      gap.is_in_domain = (gap.to - gap.from) * strands.inward(gap.place) > 0;
    return gaps;
  }
} // namespace comoving
