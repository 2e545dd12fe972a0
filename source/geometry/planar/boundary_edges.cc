#include <comoving/base/format.h>
#include <comoving/geometry/planar/boundary_edges.h>

#include <deal.II/base/array_view.h>

namespace comoving
{
  namespace
  {
    /** The arc lengths at which an even number of edges along an arc end. */
    std::vector<double>
    space_vertices(const Outline      &outline,
                   const Outline::Arc &arc,
                   const SizeField    &sizes)
    {
      // Of a pair of edges: what an arc may be over before it gets another. An
      // odd
      // share keeps round-off from deciding for a side of a round length.
      constexpr double spare_share = 0.23;

      // The number of edges up to each place, by the trapezoidal rule.
      std::vector<double> places = {arc.begin}, counts = {0.};
      for (double size = sizes(outline.at(arc.begin)); places.back() < arc.end;)
        {
          const double s    = std::min(places.back() + size / 4, arc.end);
          const double next = sizes(outline.at(s));
          counts.push_back(counts.back() +
                           (s - places.back()) * (1 / size + 1 / next) / 2);
          places.push_back(s);
          size = next;
        }

      const unsigned int n_edges =
        2 * std::max(1., std::ceil(counts.back() / 2 - spare_share));
      std::vector<double> vertices = {arc.begin};
      for (std::size_t i = 1, j = 1; i < n_edges; ++i)
        {
          const double count = counts.back() * i / n_edges;
          while (counts[j] < count)
            ++j;
          vertices.push_back(places[j] - (places[j] - places[j - 1]) *
                                           (counts[j] - count) /
                                           (counts[j] - counts[j - 1]));
        }
      vertices.push_back(arc.end);
      return vertices;
    }

    /** Moves the straight faces of a loop sideways to enclose @p area. */
    void
    offset_to_area(const ArrayView<BoundaryEdge> &loop, const double area)
    {
      std::vector<Point<2> *> nodes;
      std::vector<bool>       stays;
      for (BoundaryEdge &edge : loop)
        for (std::size_t i = 0; i + 1 < edge.shape.nodes.size(); ++i)
          {
            nodes.push_back(&edge.shape.nodes[i]);
            stays.push_back((i == 0 && edge.turn) || !edge.tag.moves());
          }

      // Newton's method starts at four digits. Straight parts take a small
      // share.
      constexpr unsigned int n_iterations = 3;
      constexpr double       least_turn   = 0.01;
      const std::size_t      n            = nodes.size();
      for (unsigned int iteration = 0; iteration < n_iterations; ++iteration)
        {
          // A chord cuts off more the longer it is and the more the curve
          // turns, so that is how the correction is shared.
          std::vector<Tensor<1, 2>> shifts(n);
          double                    present = 0, rate = 0;
          for (std::size_t i = 0; i < n; ++i)
            {
              const Point<2> &before = *nodes[(i + n - 1) % n], &x = *nodes[i],
                             &after       = *nodes[(i + 1) % n];
              const Tensor<1, 2> gradient = left_of(before - after) / 2;
              if (!stays[i])
                shifts[i] =
                  gradient *
                  (least_turn + std::abs(turn_between(x - before, after - x)));
              present += cross(x - *nodes[0], after - *nodes[0]) / 2;
              rate += gradient * shifts[i];
            }
          for (std::size_t i = 0; i < n; ++i)
            *nodes[i] +=
              (std::copysign(area, present) - present) / rate * shifts[i];
        }
    }

    /** Asks for shorter edges where the chords of pairs of them cross. */
    std::vector<SizeField::Demand>
    crossing_demands(const std::vector<BoundaryEdge> &edges)
    {
      std::vector<SegmentSet::Segment> segments;
      for (std::size_t e = 0; e < edges.size(); e += 2)
        segments.emplace_back(edges[e].start(), edges[e + 1].end());
      const SegmentSet chords(std::move(segments));

      std::vector<SizeField::Demand> demands;
      for (std::size_t e = 0; e < edges.size(); e += 2)
        if (const SegmentSet::Segment &chord = chords.segments[e / 2];
            chords.first_hit(chord, [&](const std::size_t other) {
              return 2 * other != e && 2 * other != edges[e + 1].next &&
                     edges[2 * other + 1].next != e;
            }))
          demands.push_back(
            {edges[e].end(), chord.first.distance(chord.second) / 4});
      return demands;
    }

    /**
     * Appends, backwards, the run of moving edges of the @p first phase that
     * ends at a @p place, or else the closed one that is nearest to it.
     */
    void
    add_facing_edges(const std::vector<BoundaryEdge> &first,
                     const Point<2>                  &place,
                     const bool                       is_closed,
                     std::vector<BoundaryEdge>       &edges)
    {
      std::vector<unsigned int> before(first.size());
      unsigned int              last  = 0;
      double                    least = std::numeric_limits<double>::infinity();
      for (unsigned int e = 0; e < first.size(); ++e)
        {
          before[first[e].next] = e;
          if (first[e].tag.moves() &&
              (is_closed || !first[first[e].next].tag.moves()))
            for (const Point<2> &node : first[e].shape.nodes)
              if (const double distance =
                    place.distance(is_closed ? node : first[e].end());
                  distance < least)
                std::tie(last, least) = std::pair(e, distance);
        }

      // Pairs of edges stay pairs.
      last |= 1U;
      unsigned int e = last;
      do
        {
          BoundaryEdge &edge = edges.emplace_back(first[e]);
          std::reverse(edge.shape.nodes.begin(), edge.shape.nodes.end());
          e = before[e];
      } while (e != last && first[e].tag.moves());
    }

    using EdgeMaker = std::function<
      Surface<2>(const Outline &, bool is_computed, double begin, double end)>;

    /** One try for a region, which faces the @p first phase if that has edges.
     */
    std::vector<BoundaryEdge>
    edges_around(const Region                    &region,
                 const SizeField                 &sizes,
                 const double                     size,
                 const EdgeMaker                 &make_shape,
                 const std::vector<BoundaryEdge> &first)
    {
      std::vector<BoundaryEdge> edges;
      for (unsigned int i = 0; i < region.outlines.size(); ++i)
        {
          const Outline                  &outline = region.outlines[i];
          const Curve                    &curve   = outline.curve;
          const unsigned int              start   = edges.size();
          const std::vector<Outline::Arc> arcs    = region.arcs(outline, size);
          if (!first.empty() && !curve.has(FaceKind::fixed))
            add_facing_edges(first, outline.at(0), true, edges);

          FaceTag last = curve.tag(arcs.back().middle_piece);
          for (const Outline::Arc &arc : arcs)
            {
              const FaceTag tag = curve.tag(arc.middle_piece);
              if (first.empty() || !tag.moves())
                {
                  const auto s = space_vertices(outline, arc, sizes);
                  for (std::size_t j = 0; j + 1 < s.size(); ++j)
                    edges.push_back(
                      {make_shape(outline,
                                  curve.is_computed(arc.middle_piece),
                                  s[j],
                                  s[j + 1]),
                       tag,
                       0,
                       0,
                       j == 0 ? arc.turn : std::nullopt});
                }
              else if (!last.moves())
                add_facing_edges(first, outline.at(arc.begin), false, edges);
              last = tag;
            }

          for (unsigned int e = start; e < edges.size(); ++e)
            std::tie(edges[e].outline, edges[e].next) = std::pair(i, e + 1);
          edges.back().next = start;
          if (curve.polygon_area && first.empty())
            offset_to_area({&edges[start], edges.size() - start},
                           *curve.polygon_area);
        }

      for (BoundaryEdge &edge : edges)
        if (!first.empty() && edge.tag.moves())
          edges[edge.next].shape.nodes.front() = edge.end();
        else
          edge.shape.nodes.back() = edges[edge.next].start();
      return edges;
    }
  } // namespace

  std::vector<std::vector<BoundaryEdge>>
  divide_boundary(const std::vector<Region> &phases,
                  SizeField                 &sizes,
                  const double               size,
                  const unsigned int         n_refinements,
                  const MeshRequest         &request)
  {
    // Leaves room for the checks' own error, and shortens an edge by enough at
    // once.
    constexpr double safety = 0.8, most_shortening = 0.4,
                     least_shortening = 0.7;
    // A tolerance far below the old mesh's own error must not ask for ever more
    // cells to copy its kinks.
    constexpr double       finest_share       = 1. / 8;
    constexpr unsigned int max_fitting_rounds = 12;
    // By then a gap has had edges near round-off, or too many of them.
    constexpr unsigned int max_rounds = 24, spare_edges = 20000,
                           most_growth = 10;

    const SizeField    wanted_sizes  = sizes;
    const unsigned int n_pieces      = 1U << (n_refinements + request.level);
    std::size_t        n_first_edges = 0;
    for (unsigned int round = 0;; ++round)
      {
        std::vector<SizeField::Demand> demands;
        const auto                     make_shape = [&](const Outline &outline,
                                    const bool     is_computed,
                                    const double   begin,
                                    const double   end) {
          if (!is_computed)
            if (auto exact = trace_edge(outline, begin, end))
              return std::move(*exact);

          auto [edge, deviation] =
            fit_edge(outline, begin, end, n_pieces, request.degree);
          const Point<2> middle = point_along(edge, 0.5);
          const double   excess = deviation / (safety * request.tolerance);
          if (is_computed && request.degree > 1 && excess > 1 &&
              round < max_fitting_rounds &&
              end - begin > finest_share * wanted_sizes(middle))
            demands.push_back(
              {middle,
               (end - begin) * std::clamp(safety / std::cbrt(excess),
                                          most_shortening,
                                          least_shortening)});
          return std::move(edge);
        };

        std::vector<std::vector<BoundaryEdge>> edges(phases.size());
        std::size_t                            n_edges = 0;
        for (std::size_t k = 0; k < phases.size(); ++k)
          {
            edges[k] =
              edges_around(phases[k], sizes, size, make_shape, edges[0]);
            n_edges += edges[k].size();
            require_memory(request,
                           2,
                           cells_per_edge * n_edges *
                             std::pow(4., n_refinements));
            if (demands.empty())
              demands = crossing_demands(edges[k]);
          }
        if (demands.empty())
          return edges;
        if (round == 0)
          n_first_edges = n_edges;
        if (round == max_rounds ||
            n_edges > spare_edges + most_growth * n_first_edges)
          throw MeshingError(FaceKind::moving,
                             "The gap between the boundaries near " +
                               brief(demands[0].place) +
                               " is too narrow to mesh. Widen it.");
        sizes.add(demands);
      }
  }
} // namespace comoving
