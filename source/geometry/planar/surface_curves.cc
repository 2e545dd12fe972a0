#include <comoving/geometry/planar/hermite.h>
#include <comoving/geometry/planar/surface_curves.h>

#include <memory>

namespace comoving
{
  namespace
  {
    /** The vertices of straight faces, and how the boundary turns there. */
    struct StraightLoop
    {
      StraightLoop(const Surface<2>                &surface,
                   const std::vector<unsigned int> &faces)
        : n(faces.size())
      {
        for (const unsigned int f : faces)
          vertices.push_back(surface.nodes[surface.face(f)[0]]);
        for (std::size_t i = 0; i < n; ++i)
          turns.push_back(std::abs(turn_between(side(i + n - 1), side(i))));
      }

      Tensor<1, 2>
      side(const std::size_t i) const
      {
        return vertices[(i + 1) % n] - vertices[i % n];
      }

      bool
      is_corner(const std::size_t i) const
      {
        return turns[i % n] > degrees(75) ||
               turns[i % n] > std::max({degrees(3),
                                        5 * turns[(i + n - 1) % n],
                                        5 * turns[(i + 1) % n]});
      }

      std::size_t           n;
      std::vector<Point<2>> vertices;
      std::vector<double>   turns;
    };

    std::function<Point<2>(double)>
    smooth_curve_through(const StraightLoop &loop)
    {
      std::vector<Knot> knots;
      for (std::size_t i = 0; i < loop.n; ++i)
        {
          const Tensor<1, 2> a = loop.side(i + loop.n - 1), b = loop.side(i);
          Knot               knot{loop.vertices[i], a / a.norm(), b / b.norm()};
          if (!loop.is_corner(i))
            {
              // The tangent of the circle through the three vertices.
              const Tensor<1, 2> tangent =
                b.norm() * knot.incoming + a.norm() * knot.outgoing;
              knot.incoming = knot.outgoing = tangent / tangent.norm();
            }
          knots.push_back(knot);
        }
      return cubic_through(std::move(knots));
    }
  } // namespace

  std::vector<Curve>
  as_curves(const Surface<2> &surface, const Curve::Joints joints)
  {
    const auto         shared = std::make_shared<const Surface<2>>(surface);
    std::vector<Curve> curves;
    for (const std::vector<unsigned int> &faces : surface.components())
      {
        Curve &curve   = curves.emplace_back();
        curve.n_pieces = faces.size();
        curve.joints   = joints;
        for (const unsigned int f : faces)
          curve.groups.push_back(surface.groups[f]);

        if (surface.degree == 1 && joints == Curve::Joints::computed)
          {
            curve.position     = smooth_curve_through({surface, faces});
            curve.polygon_area = std::abs(surface.signed_volume(faces));
          }
        else
          curve.position = [shared, faces](const double t) {
            const std::size_t i = t;
            return shared->evaluate(faces[i % faces.size()], Point<1>(t - i))
              .position;
          };
      }
    return curves;
  }

  std::vector<double>
  face_turns(const Surface<2>                &surface,
             const std::vector<unsigned int> &component)
  {
    std::vector<double> turns;
    if (surface.degree == 1)
      {
        const StraightLoop loop(surface, component);
        const auto         share = [&](const std::size_t i) {
          return loop.is_corner(i) ? 0 : loop.turns[i % loop.n] / 2;
        };
        for (std::size_t i = 0; i < loop.n; ++i)
          turns.push_back(share(i) + share(i + 1));
        return turns;
      }

    for (const unsigned int f : component)
      {
        const auto tangent = [&](const double u) {
          return surface.evaluate(f, Point<1>(u)).tangents[0];
        };
        const Tensor<1, 2> middle = tangent(0.5);
        turns.push_back(std::abs(turn_between(tangent(0), middle)) +
                        std::abs(turn_between(middle, tangent(1))));
      }
    return turns;
  }
} // namespace comoving
