#include <comoving/schemes/scheme.h>

#include <deal.II/base/timer.h>

#include <numeric>

namespace comoving
{
  void
  require_finite(const double speed)
  {
    if (!std::isfinite(speed))
      throw Failure(Status::invalid_data,
                    "The model's velocity is not finite.");
  }

  template <int dim>
  void
  require_load(const Boundary<dim> &boundary, const std::vector<double> &load)
  {
    if (load.size() != boundary.n_nodes())
      throw Failure(
        Status::invalid_data,
        "The model must give one load for each node of the moving boundary.");
    require_finite(std::accumulate(load.begin(), load.end(), 0.));
  }

  template <int dim>
  Evaluation<dim>::Evaluation(const Boundary<dim> &boundary,
                              models::Motion       motion,
                              const double         least_speed)
    : state(std::move(motion.state))
    , drift_speed(motion.drift_speed)
    , corner_excess(motion.corner_excess)
    , load(std::move(motion.load))
  {
    require_load(boundary, load);
    residual = boundary.together().norm_of(load);
    require_finite(residual);
    // A model without stiff terms still needs some c, to extend its velocity.
    constexpr double least_share_of_speed = 0.1;
    speed                                 = std::max({motion.stiff_speed,
                                                      least_share_of_speed * boundary.maximum_of(load),
                                                      least_speed});
    instability                           = {
                                boundary, motion.ripples, residual / std::sqrt(boundary.measure())};
  }

  template <int dim>
  Scheme<dim>::Scheme(SchemeContext<dim> context)
    : context(std::move(context))
  {}

  template <int dim>
  double
  Scheme<dim>::end_of_first_layers() const
  {
    constexpr double share_of_run = 1e-2;
    return context.model.carries_field() ?
             std::max(share_of_run * context.settings.end_time,
                      context.settings.lag.end()) :
             0;
  }

  template <int dim>
  double
  Scheme<dim>::longest_first_step() const
  {
    constexpr double share_of_fall = 0.1;
    return context.settings.lag.duration > 0 ?
             share_of_fall * context.settings.lag.duration :
             context.settings.end_time;
  }

  template <int dim>
  void
  Scheme<dim>::hold_field(const FieldPast &field, const double time) const
  {
    if (field.empty())
      return;
    // A short step on the mesh at rest gives the flux of the moment.
    constexpr double later_share = 1e-2;
    const double     layers      = end_of_first_layers();
    give_field(context.model,
               {field[0]->values,
                field[0]->values,
                NodalVector(field[0]->places.get_partitioner()),
                time < layers ? layers : later_share * layers});
  }

  template <int dim>
  Evaluation<dim>
  Scheme<dim>::evaluate_after(History<dim>                history,
                              const double                time,
                              const std::optional<double> step_size)
  {
    hold_field(history.fields, time);
    Evaluation<dim> evaluation = evaluate(time, step_size);
    if (!history.fields.empty())
      evaluation.state = history.fields[0]->values;
    evaluation.history = std::move(history);
    return evaluation;
  }

  template <int dim>
  bool
  Scheme<dim>::has_converged(const Evaluation<dim> & /*evaluation*/) const
  {
    return false;
  }

  template <int dim>
  void
  SchemeContext<dim>::move_mesh(const NodalVector &positions) const
  {
    const TimerOutput::Scope scope(timer, "Move the mesh");
    mesh.move_to(positions);
  }

  template <int dim>
  double
  Scheme<dim>::allowed_error(const Evaluation<dim> &start,
                             const double           time) const
  {
    // Errors stay, or grow, while a shape shrinks, and must suit what will be
    // left of it. The bound is for one that will vanish.
    constexpr double     least_share = 0.2;
    const Boundary<dim> &boundary    = context.mesh.plane_boundary();
    const double         share_left =
      std::isinf(context.settings.end_time) ?
                1 :
                1 + std::accumulate(start.load.begin(), start.load.end(), 0.) *
              (context.settings.end_time - time) / boundary.signed_volume();
    return context.settings.tolerance * boundary.scale() *
           std::pow(std::clamp(share_left, least_share, 1.), 2);
  }

  template <int dim>
  std::vector<double>
  Scheme<dim>::bearable_errors() const
  {
    const Surface<dim> &surface = context.mesh.plane_boundary().surface();
    std::vector<double> errors(surface.nodes.size(),
                               std::numeric_limits<double>::infinity());
    constexpr double    share_of_edge = 0.01;
    for (unsigned int f = 0; f < surface.n_faces() &&
                             (context.mesh.has_contact_line() ||
                              (dim == 2 && context.settings.changes_topology));
         ++f)
      {
        const auto   nodes = surface.face(f);
        const double edge  = surface.nodes[nodes[0]].distance(
          surface.nodes[nodes[nodes.size() - 1]]);
        for (const unsigned int i : nodes)
          errors[i] = std::min(errors[i], share_of_edge * edge);
      }
    return errors;
  }

  template <int dim>
  double
  Scheme<dim>::least_speed() const
  {
    // Of its size in the whole run: too slow to damp any true motion.
    constexpr double share_moved = 1e-3;
    return share_moved * context.mesh.plane_boundary().scale() /
           context.settings.end_time;
  }

  template <int dim>
  double
  Scheme<dim>::longest_step() const
  {
    // Data may do nothing for a while, and then act. And the errors of fewer
    // steps do not follow the tolerance, so a companion could share them.
    return context.settings.end_time * context.settings.longest_share;
  }

  template void
  require_load(const Boundary<2> &, const std::vector<double> &);
  template void
  require_load(const Boundary<3> &, const std::vector<double> &);
  template struct Evaluation<2>;
  template struct Evaluation<3>;
  template struct SchemeContext<2>;
  template struct SchemeContext<3>;
  template class Scheme<2>;
  template class Scheme<3>;
} // namespace comoving
