#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/zero_set/zero_set.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::shapes
{
  template <int dim>
  class LevelSet : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_center(prm);
      prm.declare_entry(
        "Expression",
        "",
        Patterns::Anything(),
        "A level set: a function of x, y and z that is negative "
        "inside the boundary and positive outside. It is taken "
        "at t = 0.");
    }

    explicit LevelSet(const Section &section)
      : center(read_center<dim>(section))
      , field(read_field(section))
    {}

    Boundary<dim>
    boundary() const override
    {
      return boundary_in({});
    }

    Boundary<dim>
    boundary_in([[maybe_unused]] const Scope &scope) const override
    {
      this->doubts.clear();
      if constexpr (dim == 2)
        return zero_set::curves(
          {field.expression, field.error, scope}, center, this->doubts);
      else
        return zero_set::surface(field, center, this->doubts);
    }

    Solid
    solid() const override
    {
      if constexpr (dim == 3)
        return zero_set::solid(field, center);
      else
        return Interface<dim>::solid();
    }

    /** Needs no star shape, so it serves a torus too. */
    Projection<dim>
    projection() const override
    {
      const double length = field.length_scale(field.walk_inside(center));
      return [field = field, length](const Point<dim> &point) {
        return field.project(point, length);
      };
    }

  private:
    static zero_set::Field<dim>
    read_field(const Section &section)
    {
      require_entry(section, "Expression", "x^2/2 + y^2 + z^2 - 1");
      return {section.expression("Expression"),
              [section](const std::string &cause) {
                return section.error("Expression", cause);
              }};
    }

    Point<dim>           center;
    zero_set::Field<dim> field;
  };

  COMOVING_REGISTER_SHAPE(LevelSet, "level set", "where an Expression is zero");
} // namespace comoving::shapes
