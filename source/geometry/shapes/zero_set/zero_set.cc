#include <comoving/base/format.h>
#include <comoving/geometry/shapes/zero_set/zero_set.h>

#include <algorithm>

namespace comoving::zero_set
{
  namespace
  {
    /** Directions that no symmetry of a shape is likely to map to another. */
    template <int dim>
    std::vector<Tensor<1, dim>>
    skew_directions()
    {
      if constexpr (dim == 3)
        return even_directions(14);
      else
        {
          std::vector<Tensor<1, 2>> directions;
          for (unsigned int i = 0; i < 7; ++i)
            directions.push_back(
              Point<2>(std::cos(0.1 + 0.9 * i), std::sin(0.1 + 0.9 * i)));
          return directions;
        }
    }
  } // namespace

  template <int dim>
  double
  checked_value(const Field<dim> &f, const Point<dim> &point)
  {
    const double value = f(point);
    if (std::isnan(value))
      throw f.error("The expression is NaN at " + brief(point) +
                    ". It must be a number in and around the shape: look for a "
                    "root, a power or a logarithm of a negative value.");
    return std::clamp(value, -1e150, 1e150);
  }

  template <int dim>
  double
  length_scale(const Field<dim> &f, const Point<dim> &point)
  {
    const double value      = f(point);
    const auto   directions = skew_directions<dim>();
    const auto   is_far     = [&](const double distance) {
      return std::any_of(
        directions.begin(), directions.end(), [&](const auto &direction) {
          const auto at = [&](const double share) {
            return f(point + share * distance * direction);
          };
          if (std::isfinite(value) && value != 0)
            return std::abs(at(1) - value) >= std::abs(value) / 2;

          // With no value to go by, take the way out of the shape.
          return at(1. / 128) < 0 && at(0.5) < 0 && at(1) > 0;
        });
    };

    double near = 1e-15 * std::max(point.norm(), 1e-15);
    for (; !is_far(2 * near); near *= 2)
      if (near > 1e30)
        return 1;
    double far = 2 * near;
    for (unsigned int i = 0; i < 53; ++i)
      (is_far((near + far) / 2) ? far : near) = (near + far) / 2;
    return far;
  }

  template <int dim>
  Point<dim>
  walk_inside(const Field<dim> &f, const Point<dim> &guess)
  {
    Point<dim> x    = guess;
    double     step = length_scale(f, x), lowest = f(x);
    const auto directions = skew_directions<dim>();

    // Next to the boundary, the length scale says nothing of the shape's size.
    const bool is_deep_inside =
      lowest < 0 &&
      std::none_of(directions.begin(), directions.end(), [&](const auto &ray) {
        return f(x + 100 * step * ray) < 20 * lowest;
      });
    if (is_deep_inside)
      return x;

    unsigned int n_misses = 0;
    for (unsigned int i = 0; i < 300 && n_misses < 3; ++i)
      {
        const Point<dim> start  = x;
        const double     before = lowest;
        for (const Tensor<1, dim> &direction : directions)
          if (const double value = f(start + step * direction);
              value < lowest || (std::isnan(lowest) && !std::isnan(value)))
            {
              lowest = value;
              x      = start + step * direction;
            }
        if (x == start && lowest < 0)
          ++n_misses;
        else if (lowest < 1.5 * before)
          n_misses = 0;
        step *= x == start ? 0.5 : 1.3;
      }
    return n_misses == 3 ? x : guess;
  }

  template <int dim>
  Point<dim>
  project(const Field<dim> &f, const Point<dim> &point, const double length)
  {
    const double step = 1e-6 * length + 1e-10 * point.norm();
    Point<dim>   x    = point;
    for (unsigned int iteration = 0; iteration < 30; ++iteration)
      {
        Tensor<1, dim> gradient;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const Tensor<1, dim> offset = step * Point<dim>::unit_vector(d);
            gradient[d] =
              (checked_value(f, x + offset) - checked_value(f, x - offset)) /
              (2 * step);
          }
        if (gradient.norm() == 0)
          break;
        const Tensor<1, dim> change =
          checked_value(f, x) / gradient.norm_square() * gradient;
        x -= change;
        if (change.norm() < 1e-4 * step)
          return x;
      }
    throw f.error(
      "The expression has no zero near " + brief(point) +
      ", where the mesh has a node of this boundary. Check that the "
      "shape and the mesh file describe the same boundary.");
  }

  template double
  checked_value(const Field<2> &, const Point<2> &);
  template double
  checked_value(const Field<3> &, const Point<3> &);
  template double
  length_scale(const Field<2> &, const Point<2> &);
  template double
  length_scale(const Field<3> &, const Point<3> &);
  template Point<2>
  walk_inside(const Field<2> &, const Point<2> &);
  template Point<3>
  walk_inside(const Field<3> &, const Point<3> &);
  template Point<2>
  project(const Field<2> &, const Point<2> &, double);
  template Point<3>
  project(const Field<3> &, const Point<3> &, double);
} // namespace comoving::zero_set
