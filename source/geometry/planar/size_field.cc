#include <comoving/geometry/planar/size_field.h>
#include <comoving/geometry/shapes/surface_curves.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    using Demands = std::vector<SizeField::Demand>;


    /** The most that the boundary turns along a coarse edge. */
    constexpr double max_edge_turn = degrees(60);

    /**
     * The longest edge around @p s that turns by at most @p max_turn. Chords
     * as long as the edge measure the turning, so that a small kink or noise
     * in the data is not taken for a tight bend.
     */
    double
    size_at_bend(const Outline      &outline,
                 const Outline::Arc &arc,
                 const double        s,
                 const double        max_turn,
                 const double        smallest,
                 const double        largest)
    {
      const Point<2> here      = outline.at(s);
      const auto     turn_over = [&](const double length) {
        const double middle =
          arc.turn ?
                std::max(arc.begin + length, std::min(s, arc.end - length)) :
                s;
        const Point<2> x = middle == s ? here : outline.at(middle);
        return std::abs(turn_between(x - outline.at(middle - length),
                                     outline.at(middle + length) - x));
      };

      // Two longer chords could span most of a loop.
      constexpr double least_chords_around = 7;
      // Each try gains at least that slack, and these halve down to round-off.
      constexpr double       slack     = 1.02;
      constexpr unsigned int max_tries = 60;

      const double first = std::min({largest,
                                     (arc.end - arc.begin) / 2,
                                     outline.length() / least_chords_around});
      double       size = first, over_whole = turn_over(size);
      for (unsigned int i = 0; i < max_tries && size > smallest; ++i)
        {
          // Chords of one length alone could step over a ripple.
          const double over_half = turn_over(size / 2);
          const double turn      = std::max(over_whole, over_half);
          if (turn < slack * max_turn)
            return !arc.turn || size < first ? size : largest;
          const double factor = std::max(0.5, max_turn / turn);
          size *= factor;
          over_whole = factor == 0.5 ? over_half : turn_over(size);
        }
      return smallest;
    }

    void
    add_bends(const Outline      &outline,
              const Outline::Arc &arc,
              const double        max_turn,
              const double        smallest,
              const double        largest,
              Demands            &demands)
    {
      // So many that the sizes between them hardly grow.
      constexpr double looks_per_edge = 5;
      const auto      &lengths        = outline.lengths;
      for (double s = arc.begin; s < arc.end;)
        {
          const double size =
            size_at_bend(outline, arc, s, max_turn, smallest, largest);
          if (size < largest)
            demands.push_back({outline.at(s), size});

          // The samples crowd where the curve bends, so none is overlooked.
          const double here = std::fmod(s + smallest / 4, outline.length());
          const double to_next_sample =
            *std::upper_bound(lengths.begin(), lengths.end() - 1, here) - here;
          s += smallest / 4 + std::min(to_next_sample, size / looks_per_edge);
        }
    }

    /**
     * At a re-entrant corner of angle a the solution behaves like r^(pi/a),
     * and only geometric grading keeps the accuracy. A moving corner needs
     * less, since the flow rounds it.
     */
    double
    n_halvings_at_corner(const Outline::Arc &arc,
                         const bool          moves,
                         const bool          moved)
    {
      constexpr double where_moving = 1.5, where_reentrant = 5;
      // Where the condition changes, u behaves like the root of r. At a contact
      // point it may be nearly as bad, at whatever angle the flow brings.
      constexpr double at_switch = 8, at_contact = 3;
      if (arc.is_switch)
        return at_switch;
      if (moves != moved)
        return at_contact;
      const double sharpness = std::min(std::abs(*arc.turn) / degrees(90), 1.);
      return sharpness *
             (moves ? where_moving : (*arc.turn < 0 ? where_reentrant : 0));
    }

    Demands
    corner_demands(const Region                                 &region,
                   const std::vector<std::vector<Outline::Arc>> &arcs,
                   const double                                  size_on_fixed,
                   const double                                  size_on_moving,
                   const double                                  depth)
    {
      Demands             demands;
      std::vector<double> halvings;
      for (unsigned int i = 0; i < arcs.size(); ++i)
        {
          const Outline      &outline  = region.outlines[i];
          const Outline::Arc *before   = &arcs[i].back();
          const bool          has_ends = outline.curve.has(FaceKind::moving) &&
                                outline.curve.has(FaceKind::fixed);
          for (const Outline::Arc &arc : arcs[i])
            {
              const bool moves = outline.curve.tag(arc.middle_piece).moves();
              const bool moved =
                outline.curve.tag(before->middle_piece).moves();
              if (arc.turn)
                {
                  const double size =
                    moves || moved ? size_on_moving : size_on_fixed;
                  demands.push_back(
                    {outline.at(arc.begin),
                     std::min({size,
                               (arc.end - arc.begin) / 2,
                               (before->end - before->begin) / 2})});
                  // A surface that meets its axis squarely is smooth there.
                  const bool is_pole = region.is_axisymmetric &&
                                       moves != moved &&
                                       demands.back().place[0] == 0;
                  // Just beyond a corner of the wall, the short piece has
                  // graded enough.
                  const double done =
                    has_ends ? std::log2(size / demands.back().size) : 0;
                  halvings.push_back(
                    is_pole ?
                      0 :
                      std::max(n_halvings_at_corner(arc, moves, moved) - done,
                               0.));
                }
              before = &arc;
            }
        }

      // An outline with very many corners shares this allowance.
      constexpr double most_halvings = 120;
      const double     share =
        depth * most_halvings /
        std::max(std::accumulate(halvings.begin(), halvings.end(), 0.),
                 most_halvings);
      for (std::size_t i = 0; i < demands.size(); ++i)
        demands[i].size *= std::exp2(-share * halvings[i]);
      return demands;
    }

    /** Looks across the region from all along its boundary. */
    Demands
    gap_demands(const Region    &region,
                const SizeField &sizes,
                const double     size_per_gap,
                const double     smallest)
    {
      // The other side of a blunt corner does not make a gap: it must be this
      // many
      // times further along the outline than across, or nearly parallel.
      constexpr double least_detour = 4, cosine_of_parallel = 0.9;
      // In edges. An odd share keeps the rays off the vertices of a symmetric
      // shape.
      constexpr double ray_spacing = 0.47;

      std::vector<SegmentSet::Segment>                segments;
      std::vector<std::pair<const Outline *, double>> places;
      for (const Outline &outline : region.outlines)
        for (std::size_t i = 1; i < outline.samples.size(); ++i)
          {
            segments.emplace_back(outline.samples[i - 1].x,
                                  outline.samples[i].x);
            places.emplace_back(&outline, outline.lengths[i]);
          }
      const SegmentSet boundary(std::move(segments));

      Demands demands;
      for (const Outline &outline : region.outlines)
        for (double s = 0; s < outline.length();)
          {
            const Point<2>     x    = outline.at(s);
            double             size = sizes(x);
            const Tensor<1, 2> tangent =
              outline.at(s + size / 4) - outline.at(s - size / 4);
            const Tensor<1, 2> ray =
              left_of(tangent) * (size / size_per_gap / tangent.norm());

            const auto hit = boundary.first_hit({x, x + ray}, [&](auto i) {
              const auto &[a, b]           = boundary.segments[i];
              const auto &[other, other_s] = places[i];
              return (b - a) * tangent < 0 &&
                     (other != &outline ||
                      std::abs(std::remainder(other_s - s, outline.length())) >
                        least_detour * x.distance(b) ||
                      (b - a) * tangent <
                        -cosine_of_parallel * (b - a).norm() * tangent.norm());
            });
            if (hit && size > smallest)
              {
                size = std::max(hit->fraction * size, smallest);
                demands.push_back({x, size});
                demands.push_back({x + hit->fraction * ray, size});
              }
            s += ray_spacing * size;
          }
      return demands;
    }
  } // namespace


  double
  smallest_size_at_bends(const double       size,
                         const double       length,
                         const MeshRequest &request)
  {
    // Eight halvings, or on a small curve four more than a circle needs.
    constexpr double finest_share = 1. / 256, most_turns = 16,
                     least_per_turn = 8;
    return request.floor_scale *
           std::min(finest_share * size,
                    length / (most_turns * std::max(request.cells_per_turn,
                                                    least_per_turn)));
  }

  SizeField
  graded_sizes(const Region      &region,
               const MeshRequest &request,
               const double       size,
               const double       n_parts)
  {
    Assert(size > 0 && n_parts >= 1, ExcMessage("No such cells."));
    const double cells_per_turn = request.cells_per_turn;
    const bool   is_graded      = cells_per_turn > 0;
    const double max_turn =
      is_graded ?
        std::min(max_edge_turn, n_parts * degrees(360) / cells_per_turn) :
        max_edge_turn;
    const double size_on_moving =
      n_parts *
      moving_size(request,
                  size / n_parts,
                  as_surface(region.outlines, 1).part(FaceKind::moving));


    std::vector<std::vector<Outline::Arc>> arcs;
    Demands                                demands;
    for (const Outline &outline : region.outlines)
      {
        for (const Outline::Arc &arc :
             arcs.emplace_back(region.arcs(outline, size)))
          {
            // Chords shorter than this would take the noise of measured points
            // for bends.
            constexpr double edge_per_noise = 60, most_share_for_noise = 1. / 3;
            const double largest = outline.curve.tag(arc.middle_piece).moves() ?
                                     size_on_moving :
                                     size;
            const double smallest = std::max(
              smallest_size_at_bends(largest, outline.length(), request),
              std::min(most_share_for_noise * largest,
                       edge_per_noise * outline.curve.noise));
            add_bends(outline, arc, max_turn, smallest, largest, demands);
          }
        for (double s = 0; size_on_moving < size && s < outline.length();
             s += size_on_moving / 2)
          if (outline.curve.tag(outline.piece(s)).moves())
            demands.push_back({outline.at(s), size_on_moving});
      }
    for (const EdgeLimit<2> &limit : request.edge_limits)
      demands.push_back({limit.place, n_parts * limit.length});

    // A uniform mesh returns to its size as fast as good cells allow.
    constexpr double uniform_growth = 0.5;
    SizeField        sizes(Region::finest_edge * region.diameter,
                    size,
                    is_graded ? request.growth : uniform_growth);
    sizes.add(demands);
    sizes.add(corner_demands(region,
                             arcs,
                             size,
                             size_on_moving,
                             is_graded ? request.corner_depth : 0));

    // Longer edges than this leave no room for good cells across a gap. But one
    // that is closing must not take ever more of them.
    constexpr double most_size_per_gap = 1.5;
    constexpr double graded_share = 1. / 8, uniform_share = 1. / 4;
    const double     finest_in_gap =
      request.floor_scale *
      (is_graded ? graded_share * size_on_moving : uniform_share * size);
    const double size_per_gap =
      is_graded ? request.auto_scale * std::min(n_parts / 2, 1.) :
                  most_size_per_gap;
    sizes.add(gap_demands(
      region, sizes, std::min(size_per_gap, most_size_per_gap), finest_in_gap));
    return sizes;
  }
} // namespace comoving
