#include <comoving/base/format.h>
#include <comoving/geometry/shapes/interface.h>

namespace comoving::shapes
{
  template <int dim>
  class Ball : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_center(prm);
      declare_radius(prm);
    }

    explicit Ball(const Section &section)
      : center(read_center<dim>(section))
    {
      require_entry(section, "Radius", "1");
      const Expression expression =
        section.expression("Radius", {"theta", "phi"});
      if (expression.depends_on("theta") || expression.depends_on("phi"))
        throw section.error("Radius",
                            "The radius of a ball cannot depend on an angle. "
                            "Set Shape = polar.");
      const double angles[2] = {};
      radius                 = expression.unchecked_value(angles);
      if (!(radius > 0) || std::isinf(radius))
        throw section.error("Radius",
                            "The radius is " + brief(radius) +
                              ". It must be a positive number.");
    }

    Boundary<dim>
    boundary() const override
    {
      if constexpr (dim == 2)
        {
          // Each turns by less than max_sample_turn, so none needs refining.
          constexpr unsigned int n_pieces = 128;
          return {{[center = center, radius = radius](const double t) {
                     const double angle = 2 * numbers::PI * t / n_pieces;
                     return center +
                            radius * Point<2>(std::cos(angle), std::sin(angle));
                   },
                   n_pieces}};
        }
      else
        return {center,
                [radius = radius](const Tensor<1, 3> &) { return radius; }};
    }

    Projection<dim>
    projection() const override
    {
      return [center = center, radius = radius](const Point<dim> &point) {
        const double distance = point.distance(center);
        return distance > 0 ? center + (point - center) * (radius / distance) :
                              point;
      };
    }

  private:
    Point<dim> center;
    double     radius;
  };

  COMOVING_REGISTER_SHAPE(Ball,
                          "ball",
                          "a circle or a sphere with a Radius and a Center");
} // namespace comoving::shapes
