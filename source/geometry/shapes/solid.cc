#include <comoving/geometry/shapes/solid.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    Solid
    solid_box(const Box<3> &box)
    {
      Solid solid{{}, {}, box.middle(), box.diagonal()};
      for (unsigned int d = 0; d < 3; ++d)
        {
          solid.sides.emplace_back(
            [box, d](const Point<3> &x) { return box.lower[d] - x[d]; });
          solid.sides.emplace_back(
            [box, d](const Point<3> &x) { return x[d] - box.upper[d]; });
        }
      solid.survey = [box](const Box<3> &other) {
        if (box.distance(other) > 0)
          return Solid::Verdict::outside;
        return box.distance(other.lower) == 0 &&
                   box.distance(other.upper) == 0 ?
                 Solid::Verdict::inside :
                 Solid::Verdict::plain;
      };
      return solid;
    }
  } // namespace

  Solid
  solid_of(const RadialSurface &surface)
  {
    if (surface.box)
      return solid_box(*surface.box);

    const Solid::Function f = [surface](const Point<3> &x) {
      const Tensor<1, 3> ray = x - surface.center;
      return ray.norm() - surface.radius(ray.norm() > 0 ?
                                           ray / ray.norm() :
                                           Point<3>::unit_vector(0));
    };
    constexpr unsigned int n_rays   = 2000;
    double                 furthest = 0;
    for (const Tensor<1, 3> &ray : even_directions(n_rays))
      furthest = std::max(furthest, surface.radius(ray));

    // A radius has no bounds but its samples, so these leave much room.
    const auto survey = [f, furthest, center = surface.center](
                          const Box<3> &box) {
      constexpr double beyond_rays = 1.5, largest_sampled = 0.5,
                       beyond_corners = 1.5;
      if (box.distance(center) > beyond_rays * furthest)
        return Solid::Verdict::outside;
      if (box.diagonal() > largest_sampled * furthest)
        return Solid::Verdict::unknown;
      const double middle = f(box.middle());
      double       spread = 0;
      for (const Point<3> &corner : lobatto_points<3>(1))
        spread = std::max(
          spread,
          std::abs(f(box.lower + schur_product(corner, box.upper - box.lower)) -
                   middle));
      if (std::abs(middle) < beyond_corners * spread)
        return Solid::Verdict::plain;
      return middle < 0 ? Solid::Verdict::inside : Solid::Verdict::outside;
    };
    return {{f}, survey, surface.center, 2 * furthest};
  }

  Tensor<1, 3>
  gradient_of(const Solid::Function &f,
              const Point<3>        &point,
              const double           step)
  {
    Tensor<1, 3> gradient;
    for (unsigned int d = 0; d < 3; ++d)
      gradient[d] = (f(point + step * Point<3>::unit_vector(d)) -
                     f(point + -step * Point<3>::unit_vector(d))) /
                    (2 * step);
    return gradient;
  }

  Point<3>
  zero_near(const Solid::Function &f, Point<3> point, const double size)
  {
    // Central differences balance truncation and round-off near this step.
    constexpr double       of_size = 1e-6, of_place = 1e-10, settled = 1e-2;
    constexpr unsigned int max_iterations = 30;
    const double           step = of_size * size + of_place * point.norm();
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
      {
        const Tensor<1, 3> gradient = gradient_of(f, point, step);
        const Tensor<1, 3> change =
          f(point) / gradient.norm_square() * gradient;
        if (!std::isfinite(change.norm()))
          break;
        point -= change;
        if (change.norm() < settled * step)
          break;
      }
    return point;
  }
} // namespace comoving
