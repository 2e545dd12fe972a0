#include <comoving/mesh/nodal_space.h>
#include <comoving/models/contact_angle.h>
#include <comoving/models/interface.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  template <int dim>
  Interface<dim>::Interface(const Context<dim> &context)
    : mesh(context.mesh)
  {}

  template <int dim>
  double
  Interface<dim>::curvature_coefficient() const
  {
    return 0;
  }

  template <int dim>
  std::string
  Interface<dim>::time_dependent_parameter() const
  {
    return {};
  }

  template <int dim>
  bool
  Interface<dim>::is_damped_by_curvature() const
  {
    return false;
  }

  template <int dim>
  bool
  Interface<dim>::has_fixed_volumes() const
  {
    return false;
  }

  template <int dim>
  bool
  Interface<dim>::is_implicit() const
  {
    return false;
  }

  template <int dim>
  std::vector<double>
  Interface<dim>::implicit_load(const double time,
                                const double /*tau*/,
                                const double /*c*/,
                                const double speed_tolerance)
  {
    return motion(time, speed_tolerance).load;
  }

  template <int dim>
  std::optional<Motion>
  Interface<dim>::corrected_motion(const double /*time*/,
                                   const Prediction & /*prediction*/)
  {
    return {};
  }

  template <int dim>
  std::optional<Flow<dim>>
  Interface<dim>::carrying_flow(const double /*time*/) const
  {
    return {};
  }

  template <int dim>
  ClassicMotion<dim>
  Interface<dim>::classic_motion(const double time)
  {
    const Boundary<dim> &boundary = mesh.moving_boundary();
    Motion               normal   = motion(time, 0);
    AssertDimension(normal.load.size(), boundary.n_nodes());
    ClassicMotion<dim> result{boundary.normals(),
                              boundary.together().norm_of(normal.load),
                              std::move(normal.state),
                              std::move(normal.ripples)};
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      result.load[i] *= normal.load[i];
    return result;
  }

  template <int dim>
  double
  Interface<dim>::longest_step(const double /*time*/,
                               const double step_size) const
  {
    return step_size;
  }

  template <int dim>
  bool
  Interface<dim>::supports_axisymmetry() const
  {
    return false;
  }

  template <int dim>
  bool
  Interface<dim>::supports_both_sides() const
  {
    return false;
  }

  template <int dim>
  bool
  Interface<dim>::carries_field() const
  {
    return false;
  }

  template <int dim>
  NodalVector
  Interface<dim>::initial_field()
  {
    return mesh.space().make_vector();
  }

  template <int dim>
  std::optional<InitialLayer>
  Interface<dim>::initial_layer()
  {
    return {};
  }

  template <int dim>
  double
  Interface<dim>::capacity(const Point<dim> & /*place*/,
                           const double /*time*/,
                           const unsigned int /*phase*/) const
  {
    return 1;
  }

  template <int dim>
  void
  declare_parameters(ParameterHandler &prm)
  {
    std::string description =
      "The law for the normal velocity V of the moving boundary, which is "
      "positive where the domain grows.";
    for (const auto &[name, plugin] : ModelRegistry<dim>::entries())
      description.append(" `").append(name).append("`: ").append(
        plugin.description);

    prm.enter_subsection("Model");
    prm.declare_entry("Name",
                      "hele-shaw",
                      Patterns::Selection(ModelRegistry<dim>::names()),
                      description);
    ContactAngle<dim>::declare_parameters(prm);
    for (const auto &entry : ModelRegistry<dim>::entries())
      entry.second.declare_parameters(prm);
    prm.leave_subsection();
  }

  template <int dim>
  std::unique_ptr<Interface<dim>>
  create(const Section &root, const Context<dim> &context)
  {
    const Section section = root.subsection("Model");
    auto          model   = ModelRegistry<dim>::entries()
                   .at(section.text("Name"))
                   .create(section, context);
    if (context.mesh.is_axisymmetric() && !model->supports_axisymmetry())
      throw root.subsection("Geometry")
        .error("Axisymmetric",
               "the model \"" + section.text("Name") +
                 "\" does not say that it can work about an axis. "
                 "Set Dimension = 3 instead, or override its "
                 "supports_axisymmetry().");
    if (context.mesh.n_phases() > 1 && !model->supports_both_sides())
      throw root.subsection("Geometry")
        .error("Both sides",
               "the model \"" + section.text("Name") +
                 "\" does not say that it can work with two phases. Set this "
                 "entry to false, or override its supports_both_sides().");
    return model;
  }

  template class Interface<2>;
  template class Interface<3>;
  template void
  declare_parameters<2>(ParameterHandler &);
  template void
  declare_parameters<3>(ParameterHandler &);
  template std::unique_ptr<Interface<2>>
  create(const Section &, const Context<2> &);
  template std::unique_ptr<Interface<3>>
  create(const Section &, const Context<3> &);
} // namespace comoving::models
