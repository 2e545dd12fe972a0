#include <comoving/geometry/surgery/thin_zone.h>
#include <comoving/numerics/angles.h>

namespace comoving
{
  namespace
  {
    /** As height_over(), but leaving out the axis. Infinite if there is nothing
     * else. */
    std::pair<double, unsigned int>
    height_over_sheets(const Wall<2> &wall, const Point<2> &point)
    {
      std::pair<double, unsigned int> nearest(
        std::numeric_limits<double>::infinity(), 0);
      for (unsigned int s = 0; s < wall.sheets.size(); ++s)
        if (s != wall.axis)
          nearest = std::min(nearest, std::pair(wall.distance(s, point), s));
      if (std::isinf(nearest.first))
        return nearest;
      const auto foot = wall.sheets[nearest.second].foot(point);
      return {(foot.position - point) * foot.normal, nearest.second};
    }
  } // namespace

  std::pair<double, unsigned int>
  height_over(const Wall<2> &wall, const Point<2> &point)
  {
    const auto over_sheets = height_over_sheets(wall, point);
    return wall.axis ? std::min(over_sheets, std::pair(point[0], *wall.axis)) :
                       over_sheets;
  }

  ThinZone::ThinZone(const Strands              &strands,
                     RollingDisc                 given_disc,
                     std::vector<Strands::Place> seeds)
    : strands(strands)
    , disc(std::move(given_disc))
  {
    Assert(disc.radius > 0 && std::abs(disc.side) == 1,
           ExcMessage("No such disc."));
    for (std::size_t i = 0; i < seeds.size(); ++i)
      if (const Strands::Place seed = seeds[i];
          !contains(seed) && is_thin(seed, seeds))
        spans.push_back(
          {seed.strand, last_thin(seed, -1, seeds), last_thin(seed, 1, seeds)});
  }

  Point<2>
  ThinZone::center_at(const Strands::Place &place) const
  {
    return strands.position(place) +
           disc.side * disc.radius * strands.inward(place);
  }

  std::optional<Strands::Place>
  ThinZone::obstacle_at(const Strands::Place &place) const
  {
    // The kinks between faces reach less far into a disc. So would a gap that
    // is nearly closed, but smaller discs find that.
    const double     slack    = strands.surface.degree > 1 ? 1e-4 : 1e-2;
    constexpr double shares[] = {1, 3e-2, 1e-3};

    const Point<2> x = strands.position(place), center = center_at(place);
    for (const double share : shares)
      if (const auto [foot, distance] =
            strands.nearest(x + share * (center - x));
          distance < (1 - slack) * share * disc.radius)
        return foot;
    return {};
  }

  bool
  ThinZone::is_too_deep_in_wall(const Strands::Place &place) const
  {
    if (disc.wall == nullptr)
      return false;
    const Point<2> center = center_at(place);
    if (disc.wall->axis && center[0] < 0)
      return true;
    const auto [height, number] = height_over_sheets(*disc.wall, center);
    if (height > disc.radius)
      return false;

    // The flow does the rest of the turn. With more, the cut would be far
    // narrower or wider than the disc.
    const Sheet<2> &sheet = disc.wall->sheets[number];
    const double    angle =
      std::clamp(disc.contact_angle(sheet.foot(center).position, sheet.group),
                 degrees(55),
                 degrees(125));
    return height < -disc.side * disc.radius * std::cos(angle);
  }

  bool
  ThinZone::is_thin(const Strands::Place        &place,
                    std::vector<Strands::Place> &seeds) const
  {
    const auto obstacle = obstacle_at(place);
    if (obstacle)
      seeds.push_back(*obstacle);
    return obstacle || is_too_deep_in_wall(place);
  }

  double
  ThinZone::last_thin(const Strands::Place        &start,
                      const int                    direction,
                      std::vector<Strands::Place> &seeds) const
  {
    // A pocket of less than this many radii is not worth keeping.
    constexpr double       stride     = 0.5;
    constexpr unsigned int n_halvings = 20;

    const Strands::Strand &strand     = strands[start];
    const double           most       = strand.is_closed ? strand.length() :
                                        direction > 0 ? strand.length() - start.s :
                                                        start.s;
    const auto             is_thin_at = [&](const double way) {
      return is_thin({start.strand, start.s + direction * way}, seeds);
    };

    double thin = 0, next = 0;
    do
      {
        if ((thin = next) == most)
          return strand.is_closed ? start.s + direction * most :
                 direction > 0    ? strand.length() :
                                    0;
        next = std::min(thin + stride * disc.radius, most);
    } while (is_thin_at(next));

    for (unsigned int i = 0; i < n_halvings; ++i)
      (is_thin_at((thin + next) / 2) ? thin : next) = (thin + next) / 2;
    return start.s + direction * thin;
  }

  bool
  ThinZone::contains(const Strands::Place &place) const
  {
    // A seed just beyond a span would only find the same one.
    const double margin = disc.radius / 4;
    return std::any_of(spans.begin(), spans.end(), [&](const Span &span) {
      return strands.distance_along(
               place, {span.strand, (span.begin + span.end) / 2}) <=
             (span.end - span.begin) / 2 + margin;
    });
  }
} // namespace comoving
