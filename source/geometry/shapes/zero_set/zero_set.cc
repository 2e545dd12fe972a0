#include <comoving/base/format.h>
#include <comoving/geometry/shapes/zero_set/zero_set.h>

#include <algorithm>
#include <limits>

namespace comoving::zero_set
{
  namespace
  {
    /** Directions that no symmetry of a shape is likely to map to another. */
    template <int dim>
    std::vector<Tensor<1, dim>>
    skew_directions()
    {
      constexpr unsigned int      n_directions = 7 * (dim - 1);
      constexpr double            first_angle = 0.1, turn = 0.9;
      std::vector<Tensor<1, dim>> directions;
      if constexpr (dim == 3)
        directions = even_directions(n_directions);
      else
        for (unsigned int i = 0; i < n_directions; ++i)
          directions.push_back(Point<2>(std::cos(first_angle + turn * i),
                                        std::sin(first_angle + turn * i)));
      return directions;
    }
  } // namespace

  template <int dim>
  double
  Field<dim>::value_in_scope(const Point<2> &point) const
  {
    const double x = scope.is_axisymmetric ? std::abs(point[0]) : point[0];
    const double arguments[4] = {x, point[1]};
    double       value        = expression.unchecked_value(arguments);
    if (scope.box)
      {
        if (const double beyond = scope.box->distance(point); beyond > 0)
          return beyond / scope.box->diagonal();
        // Without a jump at the rim, that is quicker to find.
        value = std::max(value,
                         -scope.box->nearest_on_surface(point).distance(point) /
                           scope.box->diagonal());
      }
    return std::isnan(value) && scope.contains &&
               !scope.contains({x, point[1]}) ?
             1 :
             value;
  }

  template <int dim>
  double
  Field<dim>::checked_value(const Point<dim> &point) const
  {
    const double value = (*this)(point);
    if (std::isnan(value))
      throw error("The expression is NaN at " + brief(point) +
                  ". It must be a number in and around the shape: look for a "
                  "root, a power or a logarithm of a negative value.");
    constexpr double largest = 1e150; // Its square is still finite.
    return std::clamp(value, -largest, largest);
  }

  template <int dim>
  double
  Field<dim>::length_scale(const Point<dim> &point) const
  {
    const double value      = (*this)(point);
    const auto   directions = skew_directions<dim>();
    const auto   is_far     = [&](const double distance) {
      return std::any_of(
        directions.begin(), directions.end(), [&](const auto &direction) {
          const auto at = [&](const double share) {
            return (*this)(point + share * distance * direction);
          };
          if (std::isfinite(value) && value != 0)
            return std::abs(at(1) - value) >= std::abs(value) / 2;

          // With no value to go by, take the way out of the shape.
          constexpr double just_off = 1. / 128;
          return at(just_off) < 0 && at(0.5) < 0 && at(1) > 0;
        });
    };

    // From round-off to beyond any unit of length.
    constexpr double round_off = 1e-15, longest = 1e30;
    double           near = round_off * std::max(point.norm(), round_off);
    for (; !is_far(2 * near); near *= 2)
      if (near > longest)
        return 1;
    double far = 2 * near;
    for (int i = 0; i < std::numeric_limits<double>::digits; ++i)
      (is_far((near + far) / 2) ? far : near) = (near + far) / 2;
    return far;
  }

  template <int dim>
  Point<dim>
  Field<dim>::walk_inside(const Point<dim> &guess) const
  {
    Point<dim> x    = guess;
    double     step = length_scale(x), lowest = (*this)(x);
    const auto directions = skew_directions<dim>();

    // Next to the boundary, the length scale says nothing of the shape's size.
    constexpr double far_off = 100, much_deeper = 20;
    if (lowest < 0 &&
        std::none_of(
          directions.begin(), directions.end(), [&](const auto &ray) {
            return (*this)(x + far_off * step * ray) < much_deeper * lowest;
          }))
      return x;

    // The walk ends inside, once a few steps have led to nothing much deeper.
    constexpr unsigned int max_steps = 300, max_misses = 3;
    constexpr double       deeper = 1.5, step_growth = 1.3;
    unsigned int           n_misses = 0;
    for (unsigned int i = 0; i < max_steps && n_misses < max_misses; ++i)
      {
        const Point<dim> start  = x;
        const double     before = lowest;
        for (const Tensor<1, dim> &direction : directions)
          if (const double value = (*this)(start + step * direction);
              value < lowest || (std::isnan(lowest) && !std::isnan(value)))
            {
              lowest = value;
              x      = start + step * direction;
            }
        if (x == start && lowest < 0)
          ++n_misses;
        else if (lowest < deeper * before)
          n_misses = 0;
        step *= x == start ? 0.5 : step_growth;
      }
    return n_misses == max_misses ? x : guess;
  }

  template <int dim>
  Point<dim>
  Field<dim>::project(const Point<dim> &point, const double length) const
  {
    Assert(length > 0, ExcMessage("The length must be positive."));
    // Central differences balance truncation and round-off near this step.
    constexpr double       of_length = 1e-6, of_place = 1e-10, settled = 1e-4;
    constexpr unsigned int max_iterations = 30;
    const double           step = of_length * length + of_place * point.norm();
    Point<dim>             x    = point;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
      {
        Tensor<1, dim> gradient;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const Tensor<1, dim> offset = step * Point<dim>::unit_vector(d);
            gradient[d] =
              (checked_value(x + offset) - checked_value(x - offset)) /
              (2 * step);
          }
        if (gradient.norm() == 0)
          break;
        const Tensor<1, dim> change =
          checked_value(x) / gradient.norm_square() * gradient;
        x -= change;
        if (change.norm() < settled * step)
          return x;
      }
    throw error("The expression has no zero near " + brief(point) +
                ", where the mesh has a node of this boundary. Check that the "
                "shape and the mesh file describe the same boundary.");
  }

  template struct Field<2>;
  template struct Field<3>;
} // namespace comoving::zero_set
