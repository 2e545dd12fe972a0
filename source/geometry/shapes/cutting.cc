#include <comoving/base/format.h>
#include <comoving/geometry/shapes/cutting.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/numerics/roots.h>

#include <map>

namespace comoving
{
  namespace
  {
    /** Of a loop's length: what is closer touches, as it does in a Region. */
    constexpr double touching_share = 1e-7;

    /** A place where two sets of loops meet. */
    struct Junction
    {
      Point<2>                    x;
      std::array<unsigned int, 2> loop;
      std::array<double, 2>       s;
    };

    /** A part of a loop, from one junction to the next. */
    struct Stretch
    {
      std::shared_ptr<const Outline> outline;
      bool                           is_of_first;
      double                         begin, end;
      std::size_t                    from, to;
    };

    class Cutter
    {
    public:
      Cutter(const std::vector<Outline> &first,
             const std::vector<Outline> &second)
        : sides{{LeftSide(first), LeftSide(second)}}
      {
        for (const LeftSide &side : sides)
          for (const Outline &loop : side.loops)
            gap = std::min(gap, touching_share * loop.length());

        // The best known places come first. The corners of a smooth curve were
        // only closed in on.
        add_corners(1, false);
        add_corners(0, false);
        for (unsigned int loop = 0; loop < first.size(); ++loop)
          add_crossings(loop);
        add_corners(1, true);
        add_corners(0, true);
      }

      std::vector<Outline>
      loops() const
      {
        std::vector<Outline>           result;
        std::map<std::size_t, Stretch> leaving;
        for (const unsigned int k : {0, 1})
          for (unsigned int loop = 0; loop < sides[k].loops.size(); ++loop)
            for (const Stretch &stretch : stretches(k, loop))
              if (!is_kept(stretch))
                continue;
              else if (stretch.from == none)
                result.push_back(*stretch.outline);
              else if (!leaving.emplace(stretch.from, stretch).second)
                throw touching_at(stretch.from);

        while (!leaving.empty())
          {
            std::vector<Stretch> chain;
            for (std::size_t at = leaving.begin()->first;
                 chain.empty() || at != chain[0].from;
                 at = chain.back().to)
              if (const auto next = leaving.extract(at))
                chain.push_back(next.mapped());
              else
                throw touching_at(at);
            result.emplace_back(joined(without_idle_junctions(chain)));
          }
        return result;
      }

    private:
      static constexpr std::size_t none = -1;

      /** Adds the point at @p s of a loop, if it is on the other side's too. */
      void
      add_junction(const unsigned int k, const unsigned int loop, double s)
      {
        const Outline &outline = sides[k].loops[loop];
        s                      = std::fmod(s, outline.length());
        const auto foot        = sides[1 - k].foot(outline.at(s));
        if (std::abs(foot.depth) > gap)
          return;

        Junction junction;
        std::tie(junction.loop[k], junction.s[k]) = std::pair(loop, s);
        std::tie(junction.loop[1 - k], junction.s[1 - k]) =
          std::pair(foot.loop, foot.s);
        junction.x = sides[1].loops[junction.loop[1]].at(junction.s[1]);
        if (std::none_of(
              junctions.begin(), junctions.end(), [&](const Junction &other) {
                return other.x.distance(junction.x) < same_place * gap;
              }))
          junctions.push_back(junction);
      }

      void
      add_corners(const unsigned int k, const bool of_smooth_pieces)
      {
        for (unsigned int loop = 0; loop < sides[k].loops.size(); ++loop)
          {
            const Outline &outline = sides[k].loops[loop];
            for (const Outline::Arc &arc : outline.arcs(0))
              if (arc.turn && of_smooth_pieces !=
                                outline.curve.may_kink_at(
                                  std::round(outline.parameter(arc.begin))))
                add_junction(k, loop, arc.begin);
          }
      }

      /** Where a loop of the first side crosses or touches the second. */
      void
      add_crossings(const unsigned int loop)
      {
        // Of the shorter loop: a sliver is missed only if its angles are below
        // a minute or so. No curve is faster along its approximate arc length.
        constexpr double least_step = 1e-4, most_speed = 2;

        const Outline &outline = sides[0].loops[loop];
        const double   length  = outline.length();
        using Probe            = std::pair<double, LeftSide::Foot>;
        const auto probe       = [&](const double share) {
          return Probe(share, sides[1].foot(outline.at(share * length)));
        };

        std::vector<Probe> probes, ahead = {probe(1)};
        for (Probe last = probe(0); !ahead.empty();)
          {
            const LeftSide::Foot &a = last.second, &b = ahead.back().second;
            const double step  = (ahead.back().first - last.first) * length;
            const double other = sides[1].loops[a.loop].length();
            // Feet that are far apart may be on either side of a thin spike.
            const bool is_plain =
              a.loop == b.loop && step < least_step * std::min(length, other) &&
              std::abs(std::remainder(a.s - b.s, other)) < most_speed * step;
            if (!is_plain && step > gap &&
                std::abs(a.depth) + std::abs(b.depth) < most_speed * step)
              ahead.push_back(probe((last.first + ahead.back().first) / 2));
            else
              {
                probes.push_back(last);
                last = ahead.back();
                ahead.pop_back();
              }
          }

        // Between two probes that are clear of the other side, the loop crosses
        // it, or touches it if any others lie between them.
        const std::size_t        n = probes.size();
        std::vector<std::size_t> clear;
        for (std::size_t i = 0; i < n; ++i)
          if (std::abs(probes[i].second.depth) > gap)
            clear.push_back(i);
        for (std::size_t i = 0; i < clear.size(); ++i)
          {
            const std::size_t next = clear[(i + 1) % clear.size()];
            const auto &[begin, a] = probes[clear[i]];
            const auto &[share, b] = probes[next];
            const double end       = next > clear[i] ? share : share + 1;
            const auto depth = [&](double u) { return probe(u).second.depth; };
            if ((a.depth < 0) != (b.depth < 0))
              add_junction(0,
                           loop,
                           length *
                             root_between(depth, begin, end, a.depth, b.depth));
            else if (next != (clear[i] + 1) % n)
              add_junction(0, loop, length * (begin + end) / 2);
          }
      }

      std::vector<Stretch>
      stretches(const unsigned int k, const unsigned int loop) const
      {
        const auto outline = std::make_shared<Outline>(sides[k].loops[loop]);
        std::vector<std::pair<double, std::size_t>> stops;
        for (std::size_t j = 0; j < junctions.size(); ++j)
          if (junctions[j].loop[k] == loop)
            stops.emplace_back(junctions[j].s[k], j);
        if (stops.empty())
          stops.emplace_back(0, none);
        std::sort(stops.begin(), stops.end());
        stops.emplace_back(stops[0].first + outline->length(), stops[0].second);

        std::vector<Stretch> result;
        for (std::size_t i = 1; i < stops.size(); ++i)
          result.push_back({outline,
                            k == 0,
                            stops[i - 1].first,
                            stops[i].first,
                            stops[i - 1].second,
                            stops[i].second});
        return result;
      }

      bool
      is_kept(const Stretch &stretch) const
      {
        // Uneven, as symmetric shapes may touch in the middle.
        constexpr double shares[] = {0.21, 0.47, 0.83};
        double           depth = 0, alignment = 0;
        for (const double share : shares)
          {
            const Point<2> x = stretch.outline->at(
              stretch.begin + share * (stretch.end - stretch.begin));
            const auto foot = sides[stretch.is_of_first ? 1 : 0].foot(x);
            if (std::abs(foot.depth) > std::abs(depth))
              depth = foot.depth;
            alignment += foot.direction * sides[1].foot(x).direction;
          }
        return std::abs(depth) > gap ? depth > 0 :
                                       !stretch.is_of_first && alignment > 0;
      }

      /** Joins the stretches that follow each other on one loop. */
      std::vector<Stretch>
      without_idle_junctions(std::vector<Stretch> chain) const
      {
        for (std::size_t i = chain.size(); i-- > 0;)
          if (Stretch &before = chain[(i + chain.size() - 1) % chain.size()];
              before.outline == chain[i].outline)
            {
              if (before.is_of_first)
                throw touching_at(before.to);
              if (chain.size() == 1)
                break;
              before.end += chain[i].end - chain[i].begin;
              before.to = chain[i].to;
              chain.erase(chain.begin() + i);
            }
        return chain;
      }

      /** The arc lengths at which the pieces of a stretch begin and end. */
      std::vector<double>
      joints_along(const Stretch &stretch) const
      {
        // Of the stretch. Samples crowd at a corner, which is found again.
        constexpr double least_smooth_piece = 1e-4;

        const Outline      &outline = *stretch.outline;
        std::vector<double> joints  = {stretch.begin};
        for (const double lap : {0., outline.length()})
          for (std::size_t i = 0; i + 1 < outline.samples.size(); ++i)
            {
              const double t    = outline.samples[i].t,
                           s    = lap + outline.lengths[i];
              const double room = std::min(s - joints.back(), stretch.end - s);
              if (t == std::floor(t) && outline.curve.may_kink_at(t) ?
                    room > gap :
                    outline.curve.is_smooth(t) &&
                      room > least_smooth_piece * (stretch.end - stretch.begin))
                joints.push_back(s);
            }
        joints.push_back(stretch.end);
        return joints;
      }

      Curve
      joined(const std::vector<Stretch> &chain) const
      {
        struct Piece
        {
          std::shared_ptr<const Outline> outline;
          double                         begin, end;
          Point<2>                       start;
          /** Take the ends of the first side's stretches to the junctions. */
          Tensor<1, 2> begin_shift = {}, end_shift = {};
        };
        const auto pieces = std::make_shared<std::vector<Piece>>();

        Curve curve;
        curve.tags.clear();
        for (const Stretch &stretch : chain)
          {
            const Outline            &outline = *stretch.outline;
            const std::vector<double> s       = joints_along(stretch);
            for (std::size_t i = 1; i < s.size(); ++i)
              {
                const unsigned int old = outline.piece((s[i - 1] + s[i]) / 2);
                curve.tags.push_back(outline.curve.tag(old));
                curve.smooth_pieces.push_back(outline.curve.is_smooth(old));
                pieces->push_back(
                  {stretch.outline, s[i - 1], s[i], outline.at(s[i - 1])});
              }
            Piece &head = pieces->end()[1 - static_cast<long>(s.size())];
            if (stretch.is_of_first)
              {
                head.begin_shift = junctions[stretch.from].x - head.start;
                pieces->back().end_shift =
                  junctions[stretch.to].x - outline.at(stretch.end);
              }
            head.start   = junctions[stretch.from].x;
            curve.joints = std::max(curve.joints, outline.curve.joints);
            curve.noise  = std::max(curve.noise, outline.curve.noise);
          }

        curve.n_pieces = pieces->size();
        curve.position = [pieces](const double t) -> Point<2> {
          const Piece &piece = (*pieces)[std::size_t(t) % pieces->size()];
          const double u     = t - std::floor(t);
          if (u == 0)
            return piece.start;
          return piece.outline->at(piece.begin +
                                   u * (piece.end - piece.begin)) +
                 (1 - u) * piece.begin_shift + u * piece.end_shift;
        };
        return curve;
      }

      MeshingError
      touching_at(const std::size_t junction) const
      {
        return sides[0].loops[junctions[junction].loop[0]].error(
          "The boundaries touch near " + brief(junctions[junction].x) +
          ". Keep them apart there, or let them cross at an angle.");
      }

      /** In gaps. A corner that touches is this close to its crossings. */
      static constexpr double same_place = 10;

      const std::array<LeftSide, 2> sides;
      double                        gap = std::numeric_limits<double>::max();
      std::vector<Junction>         junctions;
    };
  } // namespace

  LeftSide::LeftSide(std::vector<Outline> given_loops)
    : loops(std::move(given_loops))
    , surface(std::make_shared<Surface<2>>(as_surface(loops, max_degree)))
    , index(*surface)
  {
    for (unsigned int loop = 0; loop < loops.size(); ++loop)
      {
        const std::vector<double> &s = loops[loop].lengths;
        for (std::size_t i = 1; i < s.size(); ++i)
          if (s[i] > s[i - 1])
            spans.emplace_back(loop, s[i - 1], s[i]);
      }
    AssertDimension(spans.size(), surface->n_faces());
  }

  LeftSide::Foot
  LeftSide::foot(const Point<2> &point) const
  {
    const auto nearest             = index.nearest(point, 0);
    const auto &[loop, begin, end] = spans[nearest.face];
    const Outline &outline         = loops[loop];
    const double   s = begin + nearest.unit_point[0] * (end - begin);

    // At a corner a chord halves the angle, and so still tells the sides.
    const double       reach  = touching_share * outline.length();
    const Tensor<1, 2> chord  = outline.at(s + reach) - outline.at(s - reach);
    const Tensor<1, 2> offset = point - outline.at(s);
    return {loop,
            s,
            chord / chord.norm(),
            std::copysign(offset.norm(), cross(chord, offset))};
  }

  std::vector<Outline>
  intersection(const std::vector<Outline> &first,
               const std::vector<Outline> &second)
  {
    Assert(!first.empty() && !second.empty(), ExcEmptyObject());
    return Cutter(first, second).loops();
  }
} // namespace comoving
