#include <comoving/base/format.h>
#include <comoving/geometry/shapes/interface.h>

namespace comoving::shapes
{
  template <int dim>
  class Polar : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_center(prm);
      declare_radius(prm);
    }

    explicit Polar(const Section &section)
      : section(section)
      , center(read_center<dim>(section))
      , expression(read_expression(section))
    {
      // A prime, so that the samples cannot all miss a ripple.
      constexpr unsigned int n_samples = 17;
      constexpr double       pi        = numbers::PI;
      if (dim == 2)
        require_same({0, 0}, {2 * pi, 0}, "It must have the period 2 pi.");
      else
        for (unsigned int i = 1; i < n_samples; ++i)
          {
            const double angle = pi * i / n_samples;
            require_same({angle, 0},
                         {angle, 2 * pi},
                         "It must have the period 2 pi in phi.");
            for (const double pole : {0., pi})
              require_same({pole, 0},
                           {pole, 2 * angle},
                           "theta is the angle from the z axis, and on that "
                           "axis the radius must not depend on phi.");
          }
    }

    Boundary<dim>
    boundary() const override
    {
      if constexpr (dim == 2)
        {
          // A prime, for the same reason as n_samples.
          constexpr unsigned int n_pieces = 509;
          return {{[shape = *this](const double t) {
                     const double theta = 2 * numbers::PI * t / n_pieces;
                     return shape.center +
                            shape.radius({theta, 0}) *
                              Point<2>(std::cos(theta), std::sin(theta));
                   },
                   n_pieces}};
        }
      else
        return {center, [shape = *this](const Tensor<1, 3> &ray) {
                  const double phi = std::atan2(ray[1], ray[0]);
                  return shape.radius(
                    {std::atan2(std::hypot(ray[0], ray[1]), ray[2]),
                     phi < 0 ? phi + 2 * numbers::PI : phi});
                }};
    }

    Boundary<dim>
    boundary_in(const Scope &scope) const override
    {
      Polar shape       = *this;
      shape.is_mirrored = scope.is_axisymmetric && center[0] <= 0;
      return shape.boundary();
    }

  private:
    /** theta and phi. */
    using Angles = Point<2>;

    static Expression
    read_expression(const Section &section)
    {
      require_entry(section, "Radius", "1 + 0.2*cos(3*theta)");
      return dim == 2 ? section.expression("Radius", {"theta"}) :
                        section.expression("Radius", {"theta", "phi"});
    }

    static std::string
    describe(const Angles &angles)
    {
      return "theta = " + brief(angles[0]) +
             (dim == 2 ? "" : ", phi = " + brief(angles[1]));
    }

    double
    radius(const Angles &angles) const
    {
      double arguments[2] = {angles[0], angles[1]};
      if (is_mirrored && std::cos(angles[0]) < 0)
        arguments[0] =
          (angles[0] < numbers::PI ? 1 : 3) * numbers::PI - angles[0];
      const double value = expression.unchecked_value(arguments);
      if (!(value > 0) || std::isinf(value))
        throw section.error("Radius",
                            "The radius is " +
                              (std::isnan(value) ? "NaN" : brief(value)) +
                              " at " + describe(angles) +
                              ". It must be a positive number at every angle.");
      return value;
    }

    /** Checks that two names of one direction give one radius. */
    void
    require_same(const Angles &a, const Angles &b, const std::string &fix) const
    {
      constexpr double least_gap = 1e-7; // The message can show it.
      if (std::abs(radius(a) - radius(b)) > least_gap * radius(a))
        throw section.error("Radius",
                            "The shape does not close: the radius is " +
                              brief(radius(a), 8) + " at " + describe(a) +
                              " but " + brief(radius(b), 8) + " at " +
                              describe(b) + ". " + fix);
    }

    Section    section;
    Point<dim> center;
    Expression expression;

    /** Whether the left half is the image of the right one. */
    bool is_mirrored = false;
  };

  COMOVING_REGISTER_SHAPE(
    Polar,
    "polar",
    "a Radius that depends on the direction from a Center");
} // namespace comoving::shapes
