#include <comoving/geometry/shapes/cubics.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/numerics/lagrange_basis.h>

#include <memory>

namespace comoving
{
  namespace
  {
    /** Straight faces in a row, and how they turn where each starts. */
    struct StraightChain
    {
      StraightChain(const Surface<2>                &surface,
                    const std::vector<unsigned int> &faces)
        : n(faces.size())
        , is_open(surface.face(faces.back())[1] != surface.face(faces[0])[0])
      {
        for (const unsigned int f : faces)
          sides.push_back(surface.nodes[surface.face(f)[1]] -
                          surface.nodes[surface.face(f)[0]]);
        for (std::size_t i = 0; i < n; ++i)
          turns.push_back(
            is_open && i == 0 ?
              0 :
              std::abs(turn_between(sides[(i + n - 1) % n], sides[i])));
      }

      bool
      is_corner(const std::size_t i) const
      {
        // More than the mesher lets a smooth boundary turn at a vertex.
        constexpr double sure_corner = degrees(75);
        return turns[i % n] > sure_corner || stands_out(turns[i % n],
                                                        turns[(i + n - 1) % n],
                                                        turns[(i + 1) % n]);
      }

      std::size_t               n;
      bool                      is_open;
      std::vector<Tensor<1, 2>> sides;
      std::vector<double>       turns;
    };

    std::function<Point<2>(double)>
    smooth_curve_through(const TaggedSurface<2>          &surface,
                         const std::vector<unsigned int> &faces)
    {
      const StraightChain chain(surface, faces);
      std::vector<Knot>   knots;
      for (std::size_t i = 0, before = chain.n - 1; i < chain.n; before = i++)
        {
          const Tensor<1, 2> a = chain.sides[before], b = chain.sides[i];
          Knot               knot{surface.nodes[surface.face(faces[i])[0]],
                    a / a.norm(),
                    b / b.norm()};
          if (!chain.is_corner(i) && surface.tag(faces[i]).moves() &&
              surface.tag(faces[before]).moves())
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

    /** The @p faces as they are. Meshing evaluates them some 10^5 times, so
     * they are put in Newton's form. */
    std::function<Point<2>(double)>
    polynomials_of(const Surface<2>                &surface,
                   const std::vector<unsigned int> &faces)
    {
      const unsigned int         degree = surface.degree;
      const std::vector<double> &points =
        LagrangeBasis::of_degree(degree).points;
      const auto differences = std::make_shared<std::vector<Tensor<1, 2>>>();
      for (const unsigned int f : faces)
        {
          for (const unsigned int node : surface.face(f))
            differences->push_back(surface.nodes[node]);
          Tensor<1, 2> *own = &differences->back() - degree;
          for (unsigned int k = 1; k <= degree; ++k)
            for (unsigned int i = degree; i >= k; --i)
              own[i] = (own[i] - own[i - 1]) / (points[i] - points[i - k]);
        }
      return [differences, &points, degree, n = faces.size()](const double t) {
        const std::size_t   face = t;
        const double        u    = t - face;
        const Tensor<1, 2> *own =
          &(*differences)[(face < n ? face : face % n) * (degree + 1)];
        Tensor<1, 2> x = own[degree];
        for (unsigned int i = degree; i-- > 0;)
          x = own[i] + (u - points[i]) * x;
        return Point<2>(x);
      };
    }
  } // namespace

  std::vector<Curve>
  as_curves(const TaggedSurface<2> &boundary)
  {
    Assert(rim_vertices<2>(boundary).empty(),
           ExcMessage("The whole boundary of a domain has no ends."));
    std::vector<Curve> curves;
    for (const std::vector<unsigned int> &faces : boundary.components())
      {
        Curve curve{polynomials_of(boundary, faces),
                    static_cast<unsigned int>(faces.size()),
                    Curve::Joints::computed,
                    {}};
        for (const unsigned int f : faces)
          curve.tags.push_back(boundary.tag(f));
        if (boundary.degree == 1 && curve.has(FaceKind::moving))
          {
            curve.position     = smooth_curve_through(boundary, faces);
            curve.polygon_area = std::abs(boundary.signed_volume(faces));
          }
        curves.push_back(std::move(curve));
      }
    return curves;
  }

  TaggedSurface<2>
  as_surface(const std::vector<Outline> &outlines,
             const unsigned int          degree,
             const double                shortest)
  {
    const std::vector<double> &lines = LagrangeBasis::of_degree(degree).points;
    TaggedSurface<2>           surface;
    surface.degree = degree;
    for (const Outline &outline : outlines)
      {
        const unsigned int first = surface.nodes.size();
        const auto        &s     = outline.lengths;
        const auto         tag   = [&](const std::size_t i) {
          return outline.curve.tag(outline.samples[i].t);
        };
        for (std::size_t i = 0, j = 1; j < s.size(); ++j)
          if (j + 1 == s.size() || tag(i) != tag(j) ||
              std::min(s[j] - s[i], s.back() - s[j]) > shortest)
            {
              for (unsigned int k = 0; k < degree; ++k)
                {
                  surface.face_nodes.push_back(surface.nodes.size());
                  surface.nodes.push_back(
                    k == 0 ? outline.samples[i].x :
                             outline.at(s[i] + lines[k] * (s[j] - s[i])));
                }
              surface.face_nodes.push_back(
                j + 1 == s.size() ? first : surface.nodes.size());
              surface.kinds.push_back(tag(i).kind);
              surface.groups.push_back(tag(i).group);
              i = j;
            }
      }
    return surface;
  }

  std::vector<double>
  face_turns(const Surface<2>                &surface,
             const std::vector<unsigned int> &component)
  {
    Assert(!component.empty(), ExcEmptyObject());
    std::vector<double> turns;
    if (surface.degree == 1)
      {
        const StraightChain chain(surface, component);
        const auto          share = [&](const std::size_t i) {
          return chain.is_corner(i) ? 0 : chain.turns[i % chain.n] / 2;
        };
        for (std::size_t i = 0; i < chain.n; ++i)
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
