#include <comoving/geometry/lagrange_basis.h>
#include <comoving/geometry/planar/curved_edge.h>
#include <comoving/geometry/roots.h>

#include <deal.II/base/quadrature_lib.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /** The point and the tangent of the polynomial with the given nodes. */
    std::pair<Point<2>, Tensor<1, 2>>
    polynomial_at(const Point<2>    *nodes,
                  const unsigned int degree,
                  const double       u)
    {
      double values[max_degree + 1], derivatives[max_degree + 1];
      LagrangeBasis::of_degree(degree).evaluate(u, values, derivatives);
      Tensor<1, 2> offset, tangent;
      for (unsigned int i = 1; i <= degree; ++i)
        {
          offset += values[i] * (nodes[i] - nodes[0]);
          tangent += derivatives[i] * (nodes[i] - nodes[0]);
        }
      return {nodes[0] + offset, tangent};
    }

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
        for (const double u : LagrangeBasis::of_degree(guide_degree).points)
          guide.push_back(outline.at(begin + u * (end - begin)));
      }

      Point<2>
      operator()(const double u) const
      {
        if (u == 0 || u == 1)
          return u == 0 ? guide.front() : guide.back();
        const auto [x, tangent] = polynomial_at(guide.data(), guide_degree, u);
        return across(x, tangent, u);
      }

      /** Where the outline meets the normal through @p x, near @p u. */
      Point<2>
      across(const Point<2>     &x,
             const Tensor<1, 2> &tangent,
             const double        u) const
      {
        const auto at = [&](const double v) {
          return outline.at(begin + std::clamp(v, 0., 1.) * (end - begin));
        };
        // Round-off in the points would keep the search from settling.
        const double noise = 2 * std::numeric_limits<double>::epsilon() *
                             (x.norm() + outline.length()) * tangent.norm();
        const auto ahead = [&](const double v) {
          const double distance = (at(v) - x) * tangent;
          return std::abs(distance) < noise ? 0 : distance;
        };
        return at(rising_root_near(ahead, u, 1e-3, 0.5).value_or(u));
      }

    private:
      static constexpr unsigned int guide_degree = 3;

      const Outline        &outline;
      const double          begin, end;
      std::vector<Point<2>> guide;
    };

    double
    distance_to_polynomial(const std::vector<Point<2>> &nodes,
                           const Point<2>              &point)
    {
      double u = 0.5;
      for (unsigned int iteration = 0;; ++iteration)
        {
          const auto [x, tangent] =
            polynomial_at(nodes.data(), nodes.size() - 1, u);
          if (iteration == 4)
            return std::abs(cross(point - x, tangent)) / tangent.norm();
          u = std::clamp(
            u + (point - x) * tangent / tangent.norm_square(), 0., 1.);
        }
    }

    /** The area between a polynomial and its chord. */
    double
    polynomial_area(const std::vector<Point<2>> &nodes)
    {
      static const QGauss<1> quadrature(max_degree);
      double                 area = 0;
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        {
          const auto [x, tangent] = polynomial_at(
            nodes.data(), nodes.size() - 1, quadrature.point(q)[0]);
          area += quadrature.weight(q) * cross(x - nodes[0], tangent) / 2;
        }
      return area;
    }

    /** Bends a face across its chord until it has the given area over that. */
    void
    match_area(std::vector<Point<2>> &nodes, const double area)
    {
      const auto &points = LagrangeBasis::of_degree(nodes.size() - 1).points;
      const auto  bend   = [&](const double amount) {
        const Tensor<1, 2> normal = left_of(nodes.back() - nodes.front());
        for (unsigned int i = 1; i + 1 < nodes.size(); ++i)
          nodes[i] += amount * points[i] * (1 - points[i]) * normal;
      };

      // The area is linear in the amount.
      const double before = polynomial_area(nodes);
      bend(1);
      const double after = polynomial_area(nodes);
      bend((area - after) / (after - before));
    }
  } // namespace

  Point<2>
  CurvedEdge::operator()(const double u) const
  {
    if (u >= 1)
      return nodes.back();
    const std::size_t n_pieces = (nodes.size() - 1) / degree;
    const std::size_t piece    = std::max(u, 0.) * n_pieces;
    return polynomial_at(&nodes[piece * degree], degree, u * n_pieces - piece)
      .first;
  }

  std::optional<CurvedEdge>
  trace_edge(const Outline &outline, const double begin, const double end)
  {
    const GuidedArc arc(outline, begin, end);
    const double    round_off = 50 * std::numeric_limits<double>::epsilon() *
                             (arc(0).norm() + outline.length());
    const auto error_of = [&](const CurvedEdge &edge) {
      double             error = 0;
      const unsigned int n     = 3 * (edge.nodes.size() - 1) / edge.degree;
      for (unsigned int i = 0; i < n; ++i)
        error =
          std::max(error, edge((i + 0.3) / n).distance(arc((i + 0.3) / n)));
      return error;
    };

    CurvedEdge edge{1, {arc(0), arc(1)}};
    double     error = error_of(edge);
    for (unsigned int n = 1; n <= 16 && error > round_off; n *= 2)
      {
        const auto &points = LagrangeBasis::of_degree(max_degree).points;
        edge               = {max_degree, {arc(0)}};
        for (unsigned int piece = 0; piece < n; ++piece)
          for (unsigned int i = 1; i <= max_degree; ++i)
            edge.nodes.push_back(arc((piece + points[i]) / n));
        error = error_of(edge);
      }

    // A spline's knots keep it from converging all the way, and do no harm.
    const bool is_smooth = outline.curve.joints == Curve::Joints::smooth;
    if (error > round_off + (is_smooth ? 1e-6 : 1e-9) * (end - begin))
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
    FittedEdge result{{degree, {outline.at(begin)}}, 0.};
    for (unsigned int piece = 0; piece < n_pieces; ++piece)
      {
        const double    from = begin + (end - begin) * piece / n_pieces;
        const double    to   = begin + (end - begin) * (piece + 1) / n_pieces;
        const GuidedArc arc(outline, from, to);

        std::vector<Point<2>> nodes;
        for (const double u : LagrangeBasis::of_degree(degree).points)
          nodes.push_back(arc(u));
        if (degree > 1)
          match_area(nodes,
                     outline.area_over_chord(outline.parameter(from),
                                             outline.parameter(to)));
        result.edge.nodes.insert(
          result.edge.nodes.end(), nodes.begin() + 1, nodes.end());

        const unsigned int n_checks = 5 * degree;
        for (unsigned int i = 1; i < n_checks; ++i)
          {
            const double u          = static_cast<double>(i) / n_checks;
            const auto [x, tangent] = polynomial_at(nodes.data(), degree, u);
            result.deviation =
              std::max(result.deviation, x.distance(arc.across(x, tangent, u)));
          }

        // The deviation peaks at the outline's kinks.
        const double t0 = outline.parameter(from), t1 = outline.parameter(to);
        for (long joint = std::ceil(t0); joint < t1; ++joint)
          result.deviation =
            std::max(result.deviation,
                     distance_to_polynomial(nodes, outline.position(joint)));
      }
    return result;
  }
} // namespace comoving
