
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/surgery/opening.h>
#include <comoving/geometry/surgery/wet_wall.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/numerics/roots.h>

namespace comoving
{
  namespace
  {
    /** A part of the disc's rim. */
    struct Cap
    {
      Point<2>
      at(const double share) const
      {
        if (share == 1)
          return goal;
        const Tensor<1, 2> ray = start - center;
        const double       stretch =
          1 + share * (goal.distance(center) / ray.norm() - 1);
        return center + stretch * (std::cos(share * turn) * ray +
                                   std::sin(share * turn) * left_of(ray));
      }

      Point<2> center, start, goal;
      double   turn;
    };

    /** A stretch of a strand that stays. */
    struct Remnant
    {
      unsigned int strand;
      double       begin, end;

      /** Whether the zone lies before it, and after it. */
      bool is_cut[2];

      /** From its begin to the wall, and from its end to the wall or the
       * `next`. */
      std::optional<Cap>         caps[2]      = {};
      std::optional<std::size_t> next         = {};
      bool                       has_previous = false;
    };

    class Stitcher
    {
    public:
      explicit Stitcher(const ThinZone &zone)
        : zone(zone)
        , strands(zone.strands)
        , disc(zone.disc)
      {}

      std::optional<Opening>
      stitch()
      {
        for (unsigned int k = 0; k < strands.all.size(); ++k)
          if (!add_remnants(k))
            return {};
        for (std::size_t i = 0; i < remnants.size(); ++i)
          if (remnants[i].is_cut[1])
            bridge(i);
        for (Remnant &remnant : remnants)
          if ((remnant.is_cut[0] && !remnant.has_previous &&
               !lead_to_wall(remnant, 0)) ||
              (remnant.is_cut[1] && !remnant.next &&
               !lead_to_wall(remnant, 1)) ||
              remnant.end <= remnant.begin ||
              (remnant.next && remnant.caps[1] &&
               !clears_wall(*remnant.caps[1])))
            return {};

        result.moving = assemble(0);
        if (!result.cut.empty() && !restore_volume())
          return {};
        const std::size_t n_others =
          strands.all.size() - result.cut.size() - result.removed.size();
        result.n_parts = result.moving.components().size() - n_others;
        return result;
      }

    private:
      bool
      add_remnants(const unsigned int k)
      {
        const Strands::Strand                 &strand = strands.all[k];
        std::vector<std::pair<double, double>> spans;
        for (const ThinZone::Span &span : zone.spans)
          if (span.strand == k && zone.is_whole(span))
            {
              result.removed.insert(k);
              return true;
            }
          else if (span.strand == k)
            {
              const double lap =
                strand.is_closed ?
                  strand.length() * std::floor(span.begin / strand.length()) :
                  0;
              spans.emplace_back(span.begin - lap, span.end - lap);
            }
        if (spans.empty())
          {
            Remnant &whole = remnants.emplace_back(
              Remnant{k, 0, strand.length(), {false, false}});
            if ((whole.has_previous = strand.is_closed))
              whole.next = remnants.size() - 1;
            return true;
          }

        result.cut.insert(k);
        std::sort(spans.begin(), spans.end());
        const auto add_end =
          [&](const bool is_lost, const Remnant &remnant, const double s) {
            if (is_lost)
              count_end(strands.position({k, s}), -1);
            else
              remnants.push_back(remnant);
          };
        if (strand.is_closed)
          spans.emplace_back(spans[0].first + strand.length(), 0);
        else
          {
            add_end(
              spans[0].first <= 0, {k, 0, spans[0].first, {false, true}}, 0);
            add_end(spans.back().second >= strand.length(),
                    {k, spans.back().second, strand.length(), {true, false}},
                    strand.length());
          }
        for (std::size_t i = 1; i < spans.size(); ++i)
          {
            if (spans[i].first <= spans[i - 1].second)
              return false;
            remnants.push_back(
              {k, spans[i - 1].second, spans[i].first, {true, true}});
          }
        return true;
      }

      void
      count_end(const Point<2> &place, const int change)
      {
        (disc.wall->axis && place[0] <= disc.wall->round_off ?
           result.more_on_axis :
           result.more_on_wall) += change;
      }

      /** Joins the end of a remnant to the one whose begin the disc touches
       * too, if any. */
      void
      bridge(const std::size_t i)
      {
        Remnant             &tail = remnants[i];
        const Strands::Place from{tail.strand, tail.end};
        const auto           foot = zone.obstacle_at(from);
        if (!foot || strands.is_end(*foot))
          return;

        // Along an even film, the two sides disagree on where the disc sticks.
        constexpr double most_radii = 30;
        double           least      = most_radii * disc.radius;
        for (std::size_t j = 0; j < remnants.size(); ++j)
          if (const Remnant &head = remnants[j];
              head.is_cut[0] && !head.has_previous)
            if (const double distance =
                  strands.distance_along(*foot, {head.strand, head.begin});
                distance < least)
              std::tie(tail.next, least) = std::pair(j, distance);
        if (!tail.next)
          return;

        Remnant &head     = remnants[*tail.next];
        head.has_previous = true;
        head.begin +=
          strands[*foot].is_closed ?
            std::remainder(foot->s - head.begin, strands[*foot].length()) :
            foot->s - head.begin;

        Cap cap{zone.center_at(from),
                strands.position(from),
                strands.position(*foot),
                0};
        cap.turn = turn_between(cap.start - cap.center, cap.goal - cap.center);
        if (cap.turn * disc.side < 0)
          cap.turn += disc.side * degrees(360);
        tail.caps[1] = cap;
        ++result.n_bridges;
      }

      bool
      clears_wall(const Cap &cap) const
      {
        constexpr unsigned int n_looks = 20;
        for (unsigned int i = 1; i < n_looks && disc.wall != nullptr; ++i)
          if (height_over(*disc.wall, cap.at(double(i) / n_looks)).first <= 0)
            return false;
        return true;
      }

      bool
      lead_to_wall(Remnant &remnant, const unsigned int end)
      {
        if (disc.wall == nullptr || disc.wall->sheets.empty())
          return false;
        const Strands::Place from{remnant.strand,
                                  end == 0 ? remnant.begin : remnant.end};
        const Point<2>       start = strands.position(from);
        Cap                  cap{zone.center_at(from),
                start,
                start,
                (end == 0 ? -1 : 1) * disc.side * degrees(200)};
        const auto           height = [&](const double share) {
          return height_over(*disc.wall, cap.at(share)).first;
        };

        constexpr unsigned int n_looks = 40;
        for (unsigned int i = 1; i < n_looks && height(0) > 0; ++i)
          if (const double a = (i - 1.) / n_looks, b = double(i) / n_looks;
              height(b) < 0)
            {
              const double share =
                root_between(height, a, b, height(a), height(b));
              const Point<2> landing = cap.at(share);
              cap.goal =
                disc.wall->sheets[height_over(*disc.wall, landing).second]
                  .foot(landing)
                  .position;
              cap.turn *= share;
              remnant.caps[end] = cap;
              count_end(cap.goal, 1);
              return true;
            }
        return false;
      }

      /** The length beside each cut that takes up the zone's volume. */
      double
      bump_length(const Remnant &remnant) const
      {
        constexpr double least_radii = 6;
        double           length      = least_radii * disc.radius;
        for (const ThinZone::Span &span : zone.spans)
          length = std::max(length, (span.end - span.begin) / 2);

        // Straight faces cannot be divided without making corners.
        constexpr double least_faces = 3;
        for (const double s : {remnant.begin, remnant.end})
          if (strands.surface.degree == 1)
            length = std::max(
              length,
              least_faces *
                strands.index.faces[strands.locate({remnant.strand, s}).first]
                  .size);
        return std::min(length, remnant.end - remnant.begin);
      }

      /** Where the faces of a remnant begin and end. */
      std::vector<double>
      joints_of(const Remnant &remnant) const
      {
        const Strands::Strand &strand = strands.all[remnant.strand];
        if (!remnant.is_cut[0] && !remnant.is_cut[1])
          return strand.joints;

        std::vector<double> wanted;
        for (const int lap : {-1, 0, 1, 2})
          for (const double s : strand.joints)
            wanted.push_back(s + lap * strand.length());
        constexpr unsigned int faces_per_bump = 5;
        for (unsigned int i = 1;
             i <= faces_per_bump && strands.surface.degree > 1;
             ++i)
          for (const unsigned int end : {0, 1})
            if (const double way = i * bump_length(remnant) / faces_per_bump;
                remnant.is_cut[end])
              wanted.push_back(end == 0 ? remnant.begin + way :
                                          remnant.end - way);
        std::sort(wanted.begin(), wanted.end());

        // A shorter face would have no direction.
        const double        shortest = 1e-2 * disc.radius;
        std::vector<double> joints   = {remnant.begin};
        for (const double s : wanted)
          if (s > joints.back() + shortest && s < remnant.end - shortest)
            joints.push_back(s);
        joints.push_back(remnant.end);
        return joints;
      }

      /** Goes on from the last node of a @p curve, through the @p joints of a
       * @p path. */
      static void
      extend(Surface<2>                                &curve,
             const std::vector<double>                 &joints,
             const std::function<Point<2>(double)>     &path,
             const std::function<unsigned int(double)> &group)
      {
        for (std::size_t k = 1; k < joints.size(); ++k)
          {
            for (const double u : LagrangeBasis::of_degree(curve.degree).points)
              {
                if (u > 0)
                  curve.nodes.push_back(
                    path((1 - u) * joints[k - 1] + u * joints[k]));
                curve.face_nodes.push_back(curve.nodes.size() - 1);
              }
            curve.groups.push_back(group((joints[k - 1] + joints[k]) / 2));
          }
      }

      void
      append(Surface<2>    &curve,
             const Remnant &remnant,
             const double   height) const
      {
        const auto group = [&](const double s) {
          return strands.surface
            .groups[strands.locate({remnant.strand, s}).first];
        };
        const auto add_cap = [&](const unsigned int end) {
          const std::optional<Cap> &cap = remnant.caps[end];
          if (!cap)
            return;
          const unsigned int  n = std::ceil(std::abs(cap->turn) / degrees(15));
          std::vector<double> joints;
          for (unsigned int i = 0; i <= n; ++i)
            joints.push_back(double(end == 0 ? n - i : i) / n);
          extend(
            curve,
            joints,
            [&](const double share) { return cap->at(share); },
            [&](double) {
              return group(end == 0 ? remnant.begin : remnant.end);
            });
        };

        // It leaves the caps and the ends as they are, and peaks near 1.
        const auto bump = [length = bump_length(remnant)](const double way) {
          const double u = std::min(way / length, 1.);
          return 30 * u * u * std::pow(1 - u, 3);
        };
        add_cap(0);
        extend(
          curve,
          joints_of(remnant),
          [&](const double s) {
            const double shape =
              (remnant.is_cut[0] ? bump(s - remnant.begin) : 0) +
              (remnant.is_cut[1] ? bump(remnant.end - s) : 0);
            return strands.position({remnant.strand, s}) +
                   height * shape * strands.inward({remnant.strand, s});
          },
          group);
        add_cap(1);
      }

      /** The new boundary, with bumps of this @p height into the domain. */
      Surface<2>
      assemble(const double height) const
      {
        Surface<2>        curve{strands.surface.degree, {}, {}, {}};
        std::vector<bool> is_used(remnants.size());
        for (const bool is_closed : {false, true})
          for (std::size_t first = 0; first < remnants.size(); ++first)
            if (const Remnant &head = remnants[first];
                !is_used[first] && head.has_previous == is_closed)
              {
                const unsigned int start = curve.nodes.size();
                curve.nodes.push_back(
                  head.caps[0] ? head.caps[0]->goal :
                                 strands.position({head.strand, head.begin}));
                for (std::optional<std::size_t> i = first; i && !is_used[*i];
                     i                            = remnants[*i].next)
                  {
                                               is_used[*i] = true;
                                               append(curve, remnants[*i], height);
                  }
                if (is_closed)
                  {
                    curve.nodes.pop_back();
                    curve.face_nodes.back() = start;
                  }
              }
        return curve;
      }

      bool
      restore_volume()
      {
        const bool has_axis = disc.wall != nullptr && disc.wall->axis;

        const double goal =
          WetWall(strands.surface, disc.wall).volume(strands.surface, has_axis);
        const WetWall wet(result.moving, disc.wall);
        const auto    excess = [&](const double radii) {
          return wet.volume(assemble(radii * disc.radius), has_axis) - goal;
        };

        // More would mean that little of a long film is left; a larger disc
        // takes it all.
        constexpr double most_radii = 8;
        const double     first      = excess(0);
        for (double radii = std::copysign(1., first);
             std::abs(radii) <= most_radii;
             radii *= 2)
          if (const double last = excess(radii); first * last <= 0)
            {
              result.moving = assemble(
                disc.radius * root_between(excess, 0, radii, first, last));
              return true;
            }
        return false;
      }

      const ThinZone      &zone;
      const Strands       &strands;
      const RollingDisc   &disc;
      std::vector<Remnant> remnants;
      Opening              result;
    };
  } // namespace

  std::optional<Opening>
  open_up(const ThinZone &zone)
  {
    if (zone.spans.empty())
      return {};
    try
      {
        return Stitcher(zone).stitch();
      }
    catch (const MeshingError &)
      {
        // The new ends are not in order along the wall.
        return {};
      }
  }
} // namespace comoving
