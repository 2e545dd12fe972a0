#include <comoving/base/format.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/models/contact_angle.h>
#include <comoving/models/fixed_boundary_data.h>
#include <comoving/numerics/angles.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  namespace
  {
    constexpr double straight_angle = 180;

    bool
    is_contact_angle(const double degrees)
    {
      return degrees > 0 && degrees < straight_angle;
    }

    const std::string range_of_angles =
      ", but must be more than 0 and less than 180 degrees.";
  } // namespace

  template <int dim>
  void
  ContactAngle<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Contact angle",
      "90",
      Patterns::Anything(),
      "In degrees, measured in the domain or first phase, where the moving "
      "boundary ends on the fixed one: a function of x, y, z, "
      "t and group. It needs "
      "surface tension or curvature flow.");
  }

  template <int dim>
  ContactAngle<dim>::ContactAngle(const Section &root)
    : degrees(root.subsection("Model").expression("Contact angle",
                                                  boundary_variables))
  {
    const Section section = root.subsection("Model");
    for (const char *variable : {"nx", "ny", "nz"})
      if (degrees.depends_on(variable))
        throw section.error("Contact angle",
                            "it can depend on x, y, z, t and group only.");
    if (degrees.depends_on_place() || degrees.depends_on("t") ||
        degrees.depends_on("group"))
      return;
    if (const double value =
          degrees.unchecked_value(DataArguments<double>().data());
        !is_contact_angle(value))
      throw section.error("Contact angle",
                          "it is " + brief(value) + range_of_angles);
  }

  template <int dim>
  double
  ContactAngle<dim>::at(const Point<dim>  &place,
                        const unsigned int group,
                        const double       time) const
  {
    const double value =
      degrees.value(data_arguments<dim>(place, time, {}, group).data());
    if (!is_contact_angle(value))
      throw Failure(Status::invalid_data,
                    degrees.origin() + ": it is " + brief(value) + " at " +
                      brief(place) + " and t = " + brief(time) +
                      range_of_angles);
    return value / straight_angle * numbers::PI;
  }

  template <int dim>
  WallData<dim>
  wall_data(const Section &root)
  {
    WallData<dim> data;
    const Section model = root.subsection("Model");
    for (const auto &[name, subsection] :
         {std::pair("hele-shaw", "Hele-Shaw"), {"stefan", "Stefan"}})
      if (model.text("Name") == name)
        data.condition =
          FixedBoundaryData<dim>::condition_of(model.subsection(subsection));
    if (const Expression angle = ContactAngle<dim>(root).degrees;
        angle.depends_on_place())
      data.contact_angle = [angle](const Point<dim>     &place,
                                   const Tensor<1, dim> &normal,
                                   const unsigned int    group) {
        return angle.unchecked_value(
          data_arguments(place, 0, normal, group).data());
      };
    return data;
  }

  template <int dim>
  std::optional<std::string>
  doubt_about_angle(const Section         &root,
                    const MovingMesh<dim> &mesh,
                    const bool             is_used)
  {
    const Section model = root.subsection("Model");
    if (model.is_default("Contact angle"))
      return {};
    if (!is_used)
      return model.origin("Contact angle") + " has no effect in this run: " +
             (mesh.has_contact_line() ?
                "only surface tension or curvature flow sets an angle." :
                "the moving boundary does not end on a wall.");

    const ContactAngle<dim> angle(root);
    for (const auto &edge : mesh.walls()->contact_edges)
      if (const unsigned int i = mesh.walls()->nodes[edge.nodes[0]].on_moving;
          angle.at(mesh.moving_boundary().surface().nodes[i], edge.group, 0) <
          degrees(5))
        return angle.degrees.origin() + " is below 5, where no cell fits in. "
                                        "It is in degrees, not radians.";
    return {};
  }

  template std::optional<std::string>
  doubt_about_angle(const Section &, const MovingMesh<2> &, bool);
  template std::optional<std::string>
  doubt_about_angle(const Section &, const MovingMesh<3> &, bool);
  template class ContactAngle<2>;
  template class ContactAngle<3>;
  template WallData<2>
  wall_data(const Section &);
  template WallData<3>
  wall_data(const Section &);
} // namespace comoving::models
