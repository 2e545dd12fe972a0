#include <comoving/base/format.h>
#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/numerics/lagrange_basis.h>

namespace comoving
{
  namespace
  {
    /** Of an outline's length: a jump this close to a vertex is at it. */
    constexpr double least_arc = 1e-6;

    /** The place between @p a and @p b at which @p f jumps, if it does. */
    std::optional<double>
    jump_between(const std::function<double(double)> &f, double a, double b)
    {
      double       f_a = f(a), f_b = f(b);
      const double first = std::abs(f_b - f_a);

      // Bisection halves a smooth change, and leaves a jump as it is.
      constexpr double       least_share = 0.25, noise = 1e-6;
      constexpr unsigned int n_halvings = 45;
      if (!(first > noise * (std::abs(f_a) + std::abs(f_b))))
        return {};
      for (unsigned int i = 0; i < n_halvings; ++i)
        {
          const double middle = (a + b) / 2, value = f(middle);
          if (std::abs(value - f_a) > std::abs(value - f_b))
            std::tie(b, f_b) = std::pair(middle, value);
          else
            std::tie(a, f_a) = std::pair(middle, value);
          if (!(std::abs(f_b - f_a) > least_share * first))
            return {};
        }
      return (a + b) / 2;
    }

    double
    value_along(const WallFunction<2> &f,
                const Outline         &outline,
                const double           s)
    {
      const double       step    = least_arc * outline.length() / 2;
      const Tensor<1, 2> tangent = outline.at(s + step) - outline.at(s - step);
      return f(outline.at(s),
               -left_of(tangent) / tangent.norm(),
               outline.curve.tag(outline.piece(s)).group);
    }

    /** With a face from each sample to the next, as those show all features. */
    Surface<2>
    traced(const Outline      &outline,
           const Outline::Arc &arc,
           const unsigned int  group)
    {
      // The samples that close in on a corner would give no tangents.
      constexpr double    least_share = 1e-4;
      const double        shortest    = least_share * (arc.end - arc.begin);
      std::vector<double> ends        = {arc.begin};
      for (const double lap : {0., outline.length(), 2 * outline.length()})
        for (const double s : outline.lengths)
          if (lap + s > ends.back() + shortest && lap + s < arc.end - shortest)
            ends.push_back(lap + s);
      ends.push_back(arc.end);

      Surface<2> surface{max_degree, {outline.at(arc.begin)}, {}, {}};
      for (std::size_t f = 0; f + 1 < ends.size(); ++f)
        {
          for (const double u : LagrangeBasis::of_degree(max_degree).points)
            {
              if (u > 0)
                surface.nodes.push_back(
                  outline.at(ends[f] + u * (ends[f + 1] - ends[f])));
              surface.face_nodes.push_back(surface.nodes.size() - 1);
            }
          surface.groups.push_back(group);
        }
      if (!arc.turn)
        {
          surface.nodes.pop_back();
          surface.face_nodes.back() = 0;
        }
      return surface;
    }

    /** A part of a sheet, by Sheet::Foot::arc. */
    struct Stretch
    {
      unsigned int sheet;
      double       begin, end;
    };

    /** The first sheet to leave the axis beyond @p arc on it, and where. */
    std::optional<std::pair<double, unsigned int>>
    next_off_axis(const Wall<2> &wall, const double arc)
    {
      std::optional<std::pair<double, unsigned int>> first;
      for (unsigned int s = 0; s < wall.sheets.size(); ++s)
        if (wall.end_of(s, false).is_on_axis)
          if (const std::pair start(
                wall.sheets[*wall.axis].foot(wall.sheets[s].at(0)).arc, s);
              start.first > arc + wall.round_off && (!first || start < *first))
            first = start;
      return first;
    }

    /** As many as the sheet has faces there, to show all its features. */
    unsigned int
    n_pieces_of(const Wall<2> &wall, const Stretch &stretch)
    {
      const Sheet<2> &sheet = wall.sheets[stretch.sheet];
      const double    width = stretch.end - stretch.begin;
      if (width <= wall.round_off)
        return 0;
      return sheet.is_plane ?
               1 :
               std::ceil(sheet.faces().n_faces() * width / sheet.length);
    }

    /** Along the wall, with the domain to the left; empty if there is no way.
     */
    std::vector<Stretch>
    way_between(const Wall<2> &wall, const Point<2> &from, const Point<2> &to)
    {
      std::vector<Stretch>        way;
      std::optional<unsigned int> s = wall.sheet_at({from});
      for (Point<2> place = from; s && way.size() <= 2 * wall.sheets.size();)
        {
          const Sheet<2>     &sheet = wall.sheets[*s];
          Stretch             stretch{*s, sheet.foot(place).arc, sheet.length};
          const Wall<2>::End &end  = wall.end_of(*s, true);
          auto                next = end.is_on_axis ? wall.axis : end.neighbour;
          if (next == s && !way.empty())
            stretch.begin = 0;
          if (end.is_open || sheet.is_closed)
            stretch.end = std::numeric_limits<double>::infinity();
          if (s == wall.axis)
            if (const auto off = next_off_axis(wall, stretch.begin))
              std::tie(stretch.end, next) = *off;

          double goal = sheet.foot(to).arc;
          if (sheet.is_closed && goal < stretch.begin)
            goal += sheet.length;
          const bool is_last = wall.distance(*s, to) <= wall.round_off &&
                               goal > stretch.begin &&
                               goal <= stretch.end + wall.round_off;
          if (is_last)
            stretch.end = goal;
          way.push_back(stretch);
          if (is_last)
            return way;
          if (next)
            place = sheet.at(stretch.end);
          s = next;
        }
      return {};
    }
  } // namespace

  void
  split_at_jumps(std::vector<Outline::Arc> &arcs,
                 const Outline             &outline,
                 const WallFunction<2>     &f,
                 const double               margin,
                 const bool                 is_switch)
  {
    // Two jumps that are closer than this share of an arc may go unseen.
    constexpr unsigned int n_samples = 1000;
    const auto             value     = [&](const double s) {
      return value_along(f, outline, s);
    };
    const auto is_fixed = [&](const std::size_t i) {
      return !outline.curve.tag(arcs[i % arcs.size()].middle_piece).moves();
    };
    const auto margin_to = [&](const std::size_t i) {
      return !arcs[0].turn ?
               0 :
               std::max(is_fixed(i) ? margin : 0, least_arc * outline.length());
    };
    if (!f)
      return;

    std::vector<Outline::Arc> parts;
    for (std::size_t i = 0; i < arcs.size(); ++i)
      {
        parts.push_back(arcs[i]);
        const double begin = arcs[i].begin + margin_to(i + arcs.size() - 1);
        const double step =
          (arcs[i].end - margin_to(i + 1) - begin) / n_samples;
        for (unsigned int k = 0; k < n_samples && step > 0 && is_fixed(i); ++k)
          if (const auto s =
                jump_between(value, begin + k * step, begin + (k + 1) * step))
            {
              parts.back().end = *s;
              parts.push_back(
                {*s, arcs[i].end, 0., arcs[i].middle_piece, is_switch});
            }
      }
    // A smooth loop has no vertex at its start.
    if (parts.size() > 1 && !parts[0].turn)
      {
        parts.back().end = parts[0].end + outline.length();
        parts.erase(parts.begin());
      }
    arcs = std::move(parts);
  }

  std::vector<Sheet<2>>
  sheets_along(const std::vector<Curve> &loops,
               const WallFunction<2>    &group,
               const WallFunction<2>    &contact_angle)
  {
    std::vector<Sheet<2>> sheets;
    for (const Curve &loop : loops)
      {
        const Outline outline(loop);
        const auto    group_at = [&](const double s) {
          return group ? value_along(group, outline, s) : 0;
        };
        // About the edges of a usual mesh, which decide what a corner is.
        constexpr double          n_edges = 50;
        std::vector<Outline::Arc> arcs =
          outline.arcs(outline.length() / n_edges);
        split_at_jumps(arcs, outline, group, 0, false);
        if (contact_angle)
          split_at_jumps(
            arcs,
            outline,
            [&](const Point<2> &x, const Tensor<1, 2> &normal, unsigned int) {
              return contact_angle(x, normal, group ? group(x, normal, 0) : 0);
            },
            0,
            false);
        for (const Outline::Arc &arc : arcs)
          sheets.emplace_back(
            traced(outline, arc, group_at((arc.begin + arc.end) / 2)));
      }
    return sheets;
  }

  std::optional<Surface<2>>
  wall_between(const Wall<2> &wall, const Point<2> &from, const Point<2> &to)
  {
    const std::vector<double> &lines =
      LagrangeBasis::of_degree(max_degree).points;
    std::vector<Point<2>> nodes = {from};
    for (const Stretch &stretch : way_between(wall, from, to))
      for (unsigned int k = 0, n = n_pieces_of(wall, stretch); k < n; ++k)
        for (unsigned int i = 1; i <= max_degree; ++i)
          nodes.push_back(wall.sheets[stretch.sheet].at(
            stretch.begin +
            (k + lines[i]) / n * (stretch.end - stretch.begin)));
    if (nodes.size() == 1)
      return {};
    return open_curve(max_degree, std::move(nodes));
  }

  Curve
  with_true_wall(const Curve &loop, const std::shared_ptr<const Wall<2>> &wall)
  {
    Assert(loop.has(FaceKind::moving), ExcMessage("The loop has no ends."));
    std::vector<std::function<Point<2>(double)>> pieces;
    const auto old    = std::make_shared<const Curve>(loop);
    Curve      result = loop;
    result.tags.clear();

    const auto add_wall = [&](const Point<2> &from, const Point<2> &to) {
      const std::vector<Stretch> way = way_between(*wall, from, to);
      if (way.empty())
        throw MeshingError(FaceKind::fixed,
                           "The fixed boundary does not lead from " +
                             brief(from) + " to " + brief(to) + ".");
      for (const Stretch &stretch : way)
        {
          const Sheet<2>    &sheet = wall->sheets[stretch.sheet];
          const double       width = stretch.end - stretch.begin;
          const unsigned int n     = n_pieces_of(*wall, stretch);
          for (unsigned int k = 0; k < n; ++k)
            {
              result.tags.push_back({FaceKind::fixed, sheet.group});
              pieces.emplace_back([wall, stretch, width, k, n](const double u) {
                return wall->sheets[stretch.sheet].at(stretch.begin +
                                                      (k + u) / n * width);
              });
            }
        }
    };
    for (unsigned int i = 0; i < loop.n_pieces; ++i)
      if (loop.tag(i).moves())
        {
          result.tags.push_back(loop.tag(i));
          pieces.emplace_back(
            [old, i](const double u) { return old->position(i + u); });
          unsigned int next = i + 1;
          while (!loop.tag(next).moves())
            ++next;
          if (next > i + 1)
            add_wall(loop.position((i + 1) % loop.n_pieces),
                     loop.position(next % loop.n_pieces));
        }

    // Each piece ends exactly where the next one starts.
    std::vector<Tensor<1, 2>> gaps;
    for (std::size_t i = 0; i < pieces.size(); ++i)
      gaps.push_back(pieces[(i + 1) % pieces.size()](0) - pieces[i](1));
    result.n_pieces = pieces.size();
    result.position = [pieces, gaps](const double t) {
      const std::size_t i = t, k = i % pieces.size();
      return pieces[k](t - i) + (t - i) * gaps[k];
    };
    return result;
  }
} // namespace comoving
