#include <comoving/geometry/shapes/radial_surface.h>
#include <comoving/numerics/box_tree.h>
#include <comoving/numerics/compass_search.h>

#include <deal.II/base/quadrature_lib.h>

#include <limits>
#include <memory>

namespace comoving
{
  namespace
  {
    /** Finds where rays from a center meet a star-shaped Surface. */
    class RayCaster
    {
    public:
      RayCaster(const Surface<3> &given, const Point<3> &center)
        : surface(given)
      {
        for (Point<3> &node : surface.nodes)
          node -= center;

        // A face bulges out of its nodes' box by less than this share of it.
        constexpr double most_bulge = 0.3;

        std::vector<BoxTree<3>::Item> items(surface.n_faces());
        for (unsigned int f = 0; f < surface.n_faces(); ++f)
          {
            const Point<3> middle = surface.evaluate(f, {0.5, 0.5}).position;
            items[f].box.include(middle / middle.norm());
            for (const unsigned int node : surface.face(f))
              items[f].box.include(surface.nodes[node] /
                                   surface.nodes[node].norm());
            margin = std::max(margin, most_bulge * items[f].box.diagonal());
          }
        faces_by_direction = BoxTree<3>(items);
      }

      /** The distance along a unit vector, and the group there. */
      std::pair<double, unsigned int>
      cast(const Tensor<1, 3> &direction) const
      {
        constexpr double round_off = 1e-12; // Such a miss ends the search.
        std::pair<double, unsigned int> best;
        double least_miss = std::numeric_limits<double>::infinity(),
               limit      = margin;
        const auto visit  = [&](const unsigned int f, double) {
          const auto [distance, miss] = cast_at_face(f, direction);
          if (miss < least_miss)
            best = {distance, surface.groups[f]};
          least_miss = std::min(least_miss, miss);
          if (miss < round_off)
            limit = 0;
        };
        const Point<3> target(direction);
        faces_by_direction.search({target, target}, limit, visit);
        return best;
      }

    private:
      /** The distance, and by how much the ray misses the face's unit square.
       */
      std::pair<double, double>
      cast_at_face(const unsigned int f, const Tensor<1, 3> &direction) const
      {
        // Newton's method leaves the square of its last step: round-off.
        constexpr double       settled        = 1e-8;
        constexpr unsigned int max_iterations = 12;
        Point<2>               u(0.5, 0.5);
        for (unsigned int i = 0;; ++i)
          {
            const auto [x, tangents] = surface.evaluate(f, u);
            Tensor<2, 3> columns;
            columns[0]              = -tangents[0];
            columns[1]              = -tangents[1];
            columns[2]              = direction;
            const Tensor<1, 3> step = x * invert(columns);
            u += Point<2>(step[0], step[1]);

            const double miss =
              std::max(std::abs(u[0] - 0.5), std::abs(u[1] - 0.5)) - 0.5;
            const double change = std::abs(step[0]) + std::abs(step[1]);
            if (change < settled || !(miss < change / 2) || i == max_iterations)
              return {step[2], miss + (change < settled ? 0 : change)};
          }
      }

      Surface<3> surface;
      BoxTree<3> faces_by_direction;
      double     margin = 0;
    };
  } // namespace

  double
  RadialSurface::volume() const
  {
    constexpr unsigned int n_rays = 500;
    double                 sum    = 0;
    for (const Tensor<1, 3> &direction : even_directions(n_rays))
      sum += std::pow(radius(direction), 3);
    return 4 * numbers::PI / 3 * sum / n_rays;
  }

  Projection<3>
  RadialSurface::projection() const
  {
    return [surface = *this](const Point<3> &point) {
      const Tensor<1, 3> ray = point - surface.center;
      return ray.norm() > 0 ? surface.at(ray / ray.norm()) : point;
    };
  }

  RadialSurface
  RadialSurface::scaled(const double factor) const
  {
    Assert(factor > 0, ExcMessage("The factor must be positive."));
    if (box)
      return box_surface({center + factor * (box->lower - center),
                          center + factor * (box->upper - center)});
    return {center,
            [factor, radius = radius](const Tensor<1, 3> &ray) {
              return factor * radius(ray);
            },
            group};
  }

  RadialSurface
  box_surface(const Box<3> &box)
  {
    const auto radius = [half = (box.upper - box.lower) / 2](const auto &ray) {
      return 1 / std::max({std::abs(ray[0]) / half[0],
                           std::abs(ray[1]) / half[1],
                           std::abs(ray[2]) / half[2]});
    };
    return {box.middle(), radius, {}, box};
  }

  std::vector<Tensor<1, 3>>
  even_directions(const unsigned int n)
  {
    const double golden_angle = numbers::PI * (3 - std::sqrt(5.));

    std::vector<Tensor<1, 3>> directions;
    for (unsigned int i = 0; i < n; ++i)
      {
        const double z = 1 - (2 * i + 1.) / n, r = std::sqrt(1 - z * z);
        directions.push_back(Point<3>(
          r * std::cos(golden_angle * i), r * std::sin(golden_angle * i), z));
      }
    return directions;
  }

  std::optional<RadialSurface>
  as_radial_surface(const Surface<3> &surface)
  {
    const auto components = surface.components();
    if (components.size() != 1 || !rim_vertices(surface).empty())
      return {};
    const double volume = surface.signed_volume(components[0]);

    // The centroid is the first guess.
    const QGauss<2> quadrature(surface.degree + 1);
    const Point<3>  origin = surface.nodes[0];
    Point<3>        center = origin;
    std::vector<std::pair<Point<3>, Tensor<1, 3>>> normals;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        {
          const auto         point = surface.evaluate(f, quadrature.point(q));
          const Tensor<1, 3> x     = point.position - origin;
          const Tensor<1, 3> area  = point.area_vector() / volume;
          center += quadrature.weight(q) * (x * area) * x / 4;
          normals.emplace_back(point.position, area / area.norm());
        }

    // The cosine of the most grazing ray's angle with the normal, negated. A
    // good view is not worth leaving the centroid for a better one.
    constexpr double good_view = 0.6, poorest_view = 0.03, min_gain = 1e-3;
    const auto       grazing = [&](const Point<3> &eye) {
      double cosine = good_view;
      for (const auto &[x, normal] : normals)
        cosine = std::min(cosine, (x - eye) * normal / x.distance(eye));
      return -cosine;
    };
    // The search is coarse: its steps go from 1/8 to 1/512 of the diameter.
    constexpr unsigned int n_ways = 13, steps_across = 8, n_halvings = 6;
    const auto             ways = even_directions(n_ways);
    const double           step = surface.diameter() / steps_across;
    if (compass_search(grazing, center, ways, step, n_halvings, min_gain) >
        -poorest_view)
      return {};

    const auto caster = std::make_shared<const RayCaster>(surface, center);
    return RadialSurface{
      center,
      [caster](const Tensor<1, 3> &ray) { return caster->cast(ray).first; },
      [caster](const Tensor<1, 3> &ray) { return caster->cast(ray).second; }};
  }
} // namespace comoving
