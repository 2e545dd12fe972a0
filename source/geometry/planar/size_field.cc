#include <comoving/geometry/planar/size_field.h>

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
      const auto turn_over = [&](const double length) {
        const double middle =
          arc.turn ?
            std::max(arc.begin + length, std::min(s, arc.end - length)) :
            s;
        const Point<2> x = outline.at(middle);
        return std::abs(turn_between(x - outline.at(middle - length),
                                     outline.at(middle + length) - x));
      };

      const double first =
        std::min({largest, (arc.end - arc.begin) / 2, outline.length() / 7});
      double size = first;
      for (unsigned int i = 0; i < 60 && size > smallest; ++i)
        {
          // Chords of one length alone could step over a ripple.
          const double turn = std::max(turn_over(size), turn_over(size / 2));
          if (turn < 1.02 * max_turn)
            return !arc.turn || size < first ? size : largest;
          size *= std::max(0.5, max_turn / turn);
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
      const auto &lengths = outline.lengths;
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
          s += smallest / 4 + std::min(to_next_sample, size / 5);
        }
    }

    /**
     * At a re-entrant corner of angle a the solution behaves like r^(pi/a),
     * and only geometric grading keeps the accuracy. A moving corner needs
     * less, since the flow rounds it.
     */
    double
    n_halvings_at_corner(const bool is_moving, const double turn)
    {
      const double sharpness = std::min(std::abs(turn) / degrees(90), 1.);
      return sharpness * (is_moving ? 1.5 : (turn < 0 ? 5 : 0));
    }

    Demands
    corner_demands(const Region                                 &region,
                   const std::vector<std::vector<Outline::Arc>> &arcs,
                   const double                                  size_on_fixed,
                   const double                                  size_on_moving,
                   const double                                  depth)
    {
      // An outline with very many corners shares a fixed allowance.
      double total = 0;
      for (unsigned int i = 0; i < arcs.size(); ++i)
        for (const Outline::Arc &arc : arcs[i])
          total += n_halvings_at_corner(region.outlines[i].is_moving,
                                        arc.turn.value_or(0));
      const double share = depth * 120 / std::max(total, 120.);

      Demands demands;
      for (unsigned int i = 0; i < arcs.size(); ++i)
        {
          const Outline      &outline = region.outlines[i];
          const Outline::Arc *before  = &arcs[i].back();
          const double        largest =
            outline.is_moving ? size_on_moving : size_on_fixed;
          for (const Outline::Arc &arc : arcs[i])
            {
              const double size = std::min({largest,
                                            (arc.end - arc.begin) / 2,
                                            (before->end - before->begin) / 2});
              if (arc.turn)
                demands.push_back(
                  {outline.at(arc.begin),
                   size * std::exp2(-share * n_halvings_at_corner(
                                               outline.is_moving, *arc.turn))});
              before = &arc;
            }
        }
      return demands;
    }

    double
    size_on_moving_boundary(const Region      &region,
                            const MeshRequest &request,
                            const double       size)
    {
      double area  = 0;
      double scale = 0;
      for (const Outline &outline : region.outlines)
        if (outline.is_moving)
          {
            const Point<2> &first = outline.samples[0].x;
            BoxTree<2>::Box box(first, first);
            for (std::size_t i = 1; i < outline.samples.size(); ++i)
              {
                const Point<2> &x = outline.samples[i].x;
                area += cross(outline.samples[i - 1].x - first, x - first) / 2;
                box.merge({x, x});
              }
            scale = std::max({scale,
                              box.upper[0] - box.lower[0],
                              box.upper[1] - box.lower[1]});
          }
      return moving_size(request, 2, size, std::abs(area), scale);
    }

    /** Looks across the region from all along its boundary. */
    Demands
    gap_demands(const Region    &region,
                const SizeField &sizes,
                const double     size_per_gap,
                const double     smallest)
    {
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
              // The other side of a blunt corner does not make a gap.
              const auto &[a, b]           = boundary.segments[i];
              const auto &[other, other_s] = places[i];
              return (b - a) * tangent < 0 &&
                     (other != &outline ||
                      std::abs(std::remainder(other_s - s, outline.length())) >
                        4 * x.distance(b) ||
                      (b - a) * tangent <
                        -0.9 * (b - a).norm() * tangent.norm());
            });
            if (hit && size > smallest)
              {
                size = std::max(hit->fraction * size, smallest);
                demands.push_back({x, size});
                demands.push_back({x + hit->fraction * ray, size});
              }
            s += 0.47 * size;
          }
      return demands;
    }
  } // namespace

  void
  SizeField::add(const std::vector<Demand> &demands)
  {
    for (const Demand &demand : demands)
      boxes.emplace_back(
        demand.place, demand.place, std::max(demand.size, min_size) / growth);
    tree = BoxTree<2>(boxes);
  }

  double
  SizeField::operator()(const Point<2> &point) const
  {
    double lowest = max_size / growth;
    tree.search(
      point, lowest, [&](std::size_t, const double cost) { lowest = cost; });
    return lowest * growth;
  }

  double
  smallest_size_at_bends(const double size,
                         const double length,
                         const double cells_per_turn)
  {
    return std::min(size / 256, length / (16 * std::max(cells_per_turn, 8.)));
  }

  SizeField
  graded_sizes(const Region      &region,
               const MeshRequest &request,
               const double       size,
               const double       n_parts)
  {
    const double cells_per_turn = request.cells_per_turn;
    const bool   is_graded      = cells_per_turn > 0;
    const double max_turn =
      is_graded ?
        std::min(max_edge_turn, n_parts * degrees(360) / cells_per_turn) :
        max_edge_turn;
    const double size_on_moving =
      n_parts * size_on_moving_boundary(region, request, size / n_parts);

    std::vector<std::vector<Outline::Arc>> arcs;
    Demands                                demands;
    for (const Outline &outline : region.outlines)
      {
        const double largest = outline.is_moving ? size_on_moving : size;
        // Noise in measured points is not worth resolving.
        const double smallest = std::max(
          smallest_size_at_bends(largest, outline.length(), cells_per_turn),
          std::min(largest / 3, 60 * outline.curve.noise));
        arcs.push_back(outline.arcs(size));
        for (const Outline::Arc &arc : arcs.back())
          add_bends(outline, arc, max_turn, smallest, largest, demands);
        for (double s = 0; largest < size && s < outline.length();
             s += largest / 2)
          demands.push_back({outline.at(s), largest});
      }
    for (const EdgeLimit<2> &limit : request.edge_limits)
      demands.push_back({limit.place, n_parts * limit.length});

    SizeField sizes(
      1e-7 * region.diameter, size, is_graded ? request.growth : 0.5);
    sizes.add(demands);
    sizes.add(corner_demands(region,
                             arcs,
                             size,
                             size_on_moving,
                             is_graded ? request.corner_depth : 0));

    // Longer edges than this leave no room for good cells across a gap.
    constexpr double most_size_per_gap = 1.5;
    const double     size_per_gap      = std::min(
      request.auto_scale * std::min(n_parts / 2, 1.), most_size_per_gap);
    sizes.add(is_graded ?
                gap_demands(region, sizes, size_per_gap, size_on_moving / 8) :
                gap_demands(region, sizes, most_size_per_gap, size / 4));
    return sizes;
  }
} // namespace comoving
