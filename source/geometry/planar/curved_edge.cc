#include <comoving/geometry/boundary/bounded_face.h>
#include <comoving/geometry/planar/curved_edge.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/numerics/roots.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /**
     * A part of an outline, seen along the normals of a polynomial close to
     * it. That gives it a parameter that is as smooth as its shape, even if
     * its own is not.
     */
    class GuidedArc
    {
    public:
      GuidedArc(const Outline &outline, const double begin, const double end)
        : outline(outline)
        , begin(begin)
        , end(end)
      {
        // Stiff enough to ignore kinks, and close enough for its normals not to
        // cross.
        constexpr unsigned int guide_degree = 3;
        std::vector<Point<2>>  nodes;
        for (const double u : LagrangeBasis::of_degree(guide_degree).points)
          nodes.push_back(outline.at(begin + u * (end - begin)));
        guide = open_curve(guide_degree, std::move(nodes));
      }

      Point<2>
      operator()(const double u) const
      {
        if (u == 0 || u == 1)
          return u == 0 ? guide.nodes.front() : guide.nodes.back();
        return across(guide.evaluate(0, Point<1>(u)), u);
      }

      /** Where the outline meets the normal at a @p point, near @p u. */
      Point<2>
      across(const SurfacePoint<2> &point, const double u) const
      {
        // The two parameters are both nearly arc length, so they differ little.
        constexpr double    first_step = 1e-3, reach = 0.5;
        const Point<2>     &x       = point.position;
        const Tensor<1, 2> &tangent = point.tangents[0];
        const auto          at      = [&](const double v) {
          return outline.at(begin + std::clamp(v, 0., 1.) * (end - begin));
        };
        // Round-off in the points would keep the search from settling.
        const double noise = 2 * std::numeric_limits<double>::epsilon() *
                             (x.norm() + outline.length()) * tangent.norm();
        const auto ahead = [&](const double v) {
          const double distance = (at(v) - x) * tangent;
          return std::abs(distance) < noise ? 0 : distance;
        };
        return at(rising_root_near(ahead, u, first_step, reach).value_or(u));
      }

    private:
      const Outline &outline;
      const double   begin, end;
      Surface<2>     guide;
    };

    /** Bends a @p face across its chord until it has the given area over that.
     */
    void
    match_area(Surface<2> &face, const double area)
    {
      const auto &points = LagrangeBasis::of_degree(face.degree).points;
      const auto  bend   = [&](const double amount) {
        const Tensor<1, 2> normal =
          left_of(face.nodes.back() - face.nodes.front());
        for (unsigned int i = 1; i < face.degree; ++i)
          face.nodes[i] += amount * points[i] * (1 - points[i]) * normal;
      };

      // The area is linear in the amount.
      const double before = face.signed_volume({0});
      bend(1);
      const double after = face.signed_volume({0});
      bend((area - after) / (after - before));
    }
  } // namespace

  std::optional<Surface<2>>
  trace_edge(const Outline &outline, const double begin, const double end)
  {
    // What evaluating the curve and the polynomial may lose, in units of
    // round-off.
    constexpr double lost_units = 50;
    // A curve that needs more faces is not smooth on the scale of the edge.
    constexpr unsigned int max_faces = 16;
    // Over the edge's length. A spline's knots keep it from converging all the
    // way, and do no harm.
    const double harmless =
      outline.curve.is_smooth(outline.piece((begin + end) / 2)) ? 1e-6 : 1e-9;
    // So many checks on each face, off its nodes and its middle.
    constexpr unsigned int n_checks    = 3;
    constexpr double       first_check = 0.3;

    Assert(begin < end, ExcMessage("The edge runs backwards."));
    const GuidedArc arc(outline, begin, end);
    const double    round_off = lost_units *
                             std::numeric_limits<double>::epsilon() *
                             (arc(0).norm() + outline.length());
    const auto error_of = [&](const Surface<2> &edge) {
      double             error = 0;
      const unsigned int n     = n_checks * edge.n_faces();
      for (unsigned int i = 0; i < n; ++i)
        {
          const double u = (i + first_check) / n;
          error = std::max(error, point_along(edge, u).distance(arc(u)));
        }
      return error;
    };

    Surface<2> edge  = open_curve(1, {arc(0), arc(1)});
    double     error = error_of(edge);
    for (unsigned int n = 1; n <= max_faces && error > round_off; n *= 2)
      {
        const auto &points = LagrangeBasis::of_degree(max_degree).points;
        std::vector<Point<2>> nodes = {arc(0)};
        for (unsigned int face = 0; face < n; ++face)
          for (unsigned int i = 1; i <= max_degree; ++i)
            nodes.push_back(arc((face + points[i]) / n));
        edge  = open_curve(max_degree, std::move(nodes));
        error = error_of(edge);
      }
    if (error > round_off + harmless * (end - begin))
      return {};
    return edge;
  }

  FittedEdge
  fit_edge(const Outline     &outline,
           const double       begin,
           const double       end,
           const unsigned int n_pieces,
           const unsigned int degree)
  {
    // Enough to come within a few percent of the peaks between the nodes.
    const unsigned int n_checks = 5 * degree;

    Assert(begin < end && n_pieces > 0, ExcMessage("No such edge."));
    std::vector<Point<2>> all_nodes = {outline.at(begin)};
    double                deviation = 0;
    for (unsigned int piece = 0; piece < n_pieces; ++piece)
      {
        const double from = begin + (end - begin) * piece / n_pieces;
        const double to   = begin + (end - begin) * (piece + 1) / n_pieces;
        const double t0 = outline.parameter(from), t1 = outline.parameter(to);
        const GuidedArc arc(outline, from, to);

        std::vector<Point<2>> nodes;
        for (const double u : LagrangeBasis::of_degree(degree).points)
          nodes.push_back(arc(u));
        Surface<2> face = open_curve(degree, std::move(nodes));
        if (degree > 1)
          match_area(face, outline.area_over_chord(t0, t1));
        all_nodes.insert(
          all_nodes.end(), face.nodes.begin() + 1, face.nodes.end());

        for (unsigned int i = 1; i < n_checks; ++i)
          {
            const double          u     = static_cast<double>(i) / n_checks;
            const SurfacePoint<2> point = face.evaluate(0, Point<1>(u));
            deviation                   = std::max(deviation,
                                 point.position.distance(arc.across(point, u)));
          }

        // The deviation peaks at the outline's kinks.
        const BoundedFace<2> bounded(face, 0);
        for (long joint = std::ceil(t0); joint < t1; ++joint)
          {
            const Point<2> kink = outline.position(joint);
            Point<1>       unit_foot(0.5);
            deviation = std::max(
              deviation, kink.distance(bounded.foot(kink, unit_foot).position));
          }
      }
    return {open_curve(degree, std::move(all_nodes)), deviation};
  }
} // namespace comoving
