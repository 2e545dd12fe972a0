#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::shapes
{
  template <int dim>
  Projection<dim>
  Interface<dim>::projection() const
  {
    if constexpr (dim == 2)
      {
        // Between two samples, this degree follows a curve to round-off.
        const std::vector<Curve> curves = boundary();
        return FaceIndex<2>::projection_onto(as_surface(
          std::vector<Outline>(curves.begin(), curves.end()), max_degree));
      }
    else
      return boundary().projection();
  }

  template <int dim>
  Solid
  Interface<dim>::solid() const
  {
    Assert(dim == 3, ExcImpossibleInDim(dim));
    if constexpr (dim == 3)
      return solid_of(boundary());
    else
      return {};
  }

  void
  declare_center(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Center",
      "",
      Patterns::List(Patterns::Double(), 0, 3),
      "The center of a ball or a polar shape, or a point inside "
      "a level set. Empty means the origin.");
  }

  template <int dim>
  Point<dim>
  read_center(const Section &section)
  {
    const std::vector<double> values = section.numbers("Center");
    if (!values.empty() && values.size() != dim)
      throw section.error(
        "Center",
        "A point in " + std::to_string(dim) + "D has " + std::to_string(dim) +
          " coordinates, but this has " + std::to_string(values.size()) +
          ". Separate them with commas.");
    Point<dim> center;
    for (unsigned int d = 0; d < values.size(); ++d)
      center[d] = values[d];
    return center;
  }

  void
  declare_radius(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Radius",
      "",
      Patterns::Anything(),
      "For a ball, a length. For a polar shape in 2D, an expression in theta, "
      "the angle from the x axis, from 0 to 2 pi. In 3D, theta is the angle "
      "from the z axis, from 0 to pi, and phi is the angle around it.");
  }

  void
  declare_points(ParameterHandler &prm)
  {
    prm.declare_entry("Points",
                      "",
                      Patterns::Anything(),
                      "The points of a polygon or a spline, as \"x, y; x, y; "
                      "...\", in either direction. For a box, two opposite "
                      "corners, with a z each in 3D.");
  }

  void
  require_entry(const Section     &section,
                const std::string &name,
                const std::string &example)
  {
    if (section.text(name).empty())
      throw section.error(name,
                          "Shape = " + section.text("Shape") +
                            " needs this entry. Add a line such as \"set " +
                            name + " = " + example + "\".");
  }

  template class Interface<2>;
  template class Interface<3>;
  template Point<2>
  read_center(const Section &);
  template Point<3>
  read_center(const Section &);
} // namespace comoving::shapes
