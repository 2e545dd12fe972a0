#include <comoving/mesh/wall_nodes.h>
#include <comoving/models/adapter.h>
#include <comoving/models/step_limit.h>

#include <numeric>

namespace comoving::models
{
  template <int dim>
  Adapter<dim>::Adapter(const Section   &root,
                        MovingMesh<dim> &mesh,
                        SolverControls  &controls,
                        Memory          *memory)
    : Interface<dim>({mesh, controls})
    , contact_angle(root)
    , own_mesh(mesh)
    , controls(controls)
  {
    mesh.set_contact_angle(
      [this](const Point<dim> &place, const unsigned int group) {
        is_angle_taken = true;
        return contact_angle.at(place, group, angle_time);
      });
    model = create<dim>(root, {mesh, controls, memory});
  }

  template <int dim>
  Adapter<dim>::~Adapter()
  {
    own_mesh.set_contact_angle({});
  }

  template <int dim>
  void
  Adapter<dim>::prepare(const double time)
  {
    angle_time         = time;
    model->carried     = this->carried;
    model->first_field = this->first_field;
  }

  template <int dim>
  std::vector<double>
  Adapter<dim>::for_scheme(const std::vector<double> &load) const
  {
    // The scheme says what is wrong with a load that is unfit.
    if (load.size() != own_mesh.moving_boundary().n_nodes() ||
        !std::isfinite(std::accumulate(load.begin(), load.end(), 0.)))
      return load;
    return transfer_load(
      own_mesh.moving_boundary(), own_mesh.plane_boundary(), load);
  }

  template <int dim>
  Motion
  Adapter<dim>::motion(const double time, const double speed_tolerance)
  {
    // Implicit terms take the curvature even if its factor is zero.
    prepare(time);
    is_angle_taken = false;
    Motion result  = model->motion(time, speed_tolerance);
    is_angle_used  = is_angle_used || is_angle_taken;
    result.load    = for_scheme(result.load);
    return result;
  }

  template <int dim>
  std::vector<double>
  Adapter<dim>::implicit_load(const double time,
                              const double tau,
                              const double c,
                              const double speed_tolerance)
  {
    prepare(time);
    return for_scheme(model->implicit_load(time, tau, c, speed_tolerance));
  }

  template <int dim>
  std::optional<Motion>
  Adapter<dim>::corrected_motion(const double      time,
                                 const Prediction &prediction)
  {
    prepare(time);
    Prediction own = prediction;
    own.load       = transfer_load(
      own_mesh.plane_boundary(), own_mesh.moving_boundary(), own.load);
    std::optional<Motion> result = model->corrected_motion(time, own);
    if (result)
      result->load = for_scheme(result->load);
    return result;
  }

  template <int dim>
  std::optional<Flow<dim>>
  Adapter<dim>::carrying_flow(const double time) const
  {
    std::optional<Flow<dim>> flow = model->carrying_flow(time);
    if (!flow)
      return {};
    flow->load = for_scheme(flow->load);
    if (!own_mesh.has_sliding_nodes())
      return flow;

    constexpr double round_off = 1e-9;
    double           fastest   = 0;
    for (const Tensor<1, dim> &velocity : flow->velocity)
      fastest = std::max(fastest, velocity.norm());
    for (const auto &node : own_mesh.walls()->nodes)
      if (node.is_contact())
        if (const Tensor<1, dim> &velocity = flow->velocity[node.on_moving];
            (node.freedom * velocity - velocity).norm() > round_off * fastest)
          return {};
    return flow;
  }

  template <int dim>
  ClassicMotion<dim>
  Adapter<dim>::classic_motion(const double time)
  {
    return model->classic_motion(time);
  }

  template <int dim>
  double
  Adapter<dim>::curvature_coefficient() const
  {
    return model->curvature_coefficient();
  }

  template <int dim>
  bool
  Adapter<dim>::is_damped_by_curvature() const
  {
    return model->is_damped_by_curvature();
  }

  template <int dim>
  bool
  Adapter<dim>::has_fixed_volumes() const
  {
    return model->has_fixed_volumes();
  }

  template <int dim>
  bool
  Adapter<dim>::is_implicit() const
  {
    return model->is_implicit();
  }

  template <int dim>
  std::string
  Adapter<dim>::time_dependent_parameter() const
  {
    const std::string origin = model->time_dependent_parameter();
    return origin.empty() && own_mesh.has_contact_line() &&
               contact_angle.degrees.depends_on("t") ?
             contact_angle.degrees.origin() :
             origin;
  }

  template <int dim>
  double
  Adapter<dim>::longest_step(const double time, const double step_size) const
  {
    const double longest = model->longest_step(time, step_size);
    if (!is_angle_used || !contact_angle.degrees.depends_on("t"))
      return longest;

    // A degree moves the boundary by some hundredth of its size within a step.
    constexpr double share_per_degree = 1e-2;
    StepLimit<dim>   limit(own_mesh, controls);
    limit.watch(contact_angle.degrees,
                own_mesh.fixed_boundary(),
                share_per_degree * own_mesh.moving_boundary().diameter() /
                  longest);
    return limit.longest_step(time, longest);
  }

  template <int dim>
  bool
  Adapter<dim>::carries_field() const
  {
    return model->carries_field();
  }

  template <int dim>
  NodalVector
  Adapter<dim>::initial_field()
  {
    return model->initial_field();
  }

  template <int dim>
  std::optional<InitialLayer>
  Adapter<dim>::initial_layer()
  {
    prepare(0);
    return model->initial_layer();
  }

  template <int dim>
  double
  Adapter<dim>::capacity(const Point<dim>  &place,
                         const double       time,
                         const unsigned int phase) const
  {
    return model->capacity(place, time, phase);
  }

  template class Adapter<2>;
  template class Adapter<3>;
} // namespace comoving::models
