#include <comoving/schemes/comoving_step.h>

#include <deal.II/base/timer.h>

#include <numeric>

namespace comoving
{
  template <int dim>
  ComovingStep<dim>::ComovingStep(const SchemeContext<dim> &context,
                                  const unsigned int        n_step_sizes)
    : context(context)
    , extension(context.mesh, context.solver_controls, n_step_sizes)
  {}

  template <int dim>
  Evaluation<dim>
  ComovingStep<dim>::evaluate(const double time,
                              const double speed_tolerance,
                              const double least_speed,
                              const double cancelling_fraction) const
  {
    const TimerOutput::Scope scope(context.timer, "Model");
    const Boundary<dim>     &boundary = context.mesh.moving_boundary();
    models::Motion motion = context.model.motion(time, speed_tolerance);
    if (motion.load.size() != boundary.n_nodes())
      throw Failure(
        Status::invalid_data,
        "The model must give one load for each node of the moving boundary.");

    const double residual = boundary.norm_of(motion.load);
    require_finite(residual);
    const double c = std::max({motion.stiff_speed,
                               0.1 * boundary.maximum_of(motion.load),
                               least_speed,
                               cancelling_fraction * motion.cancelling_speed});
    return {std::move(motion.state), residual, c, std::move(motion.load), {}};
  }

  template <int dim>
  std::vector<double>
  ComovingStep<dim>::load(const double           time,
                          const double           tau,
                          const double           c,
                          const double           speed_tolerance,
                          const Evaluation<dim> *known) const
  {
    const TimerOutput::Scope scope(context.timer, "Model");
    if (context.model.is_implicit())
      return context.model.implicit_load(time, tau, c, speed_tolerance);
    return known ? known->load :
                   context.model.motion(time, speed_tolerance).load;
  }

  template <int dim>
  NodalVector
  ComovingStep<dim>::velocity(const std::vector<double> &load,
                              const double               tau,
                              const double               c,
                              const double               beta,
                              const double               speed_tolerance,
                              std::vector<double>        damping)
  {
    const TimerOutput::Scope scope(context.timer, "Extension");
    require_finite(std::accumulate(load.begin(), load.end(), 0.));
    return extension.extend(
      load, tau * c, {0, tau * beta, std::move(damping)}, speed_tolerance);
  }

  template class ComovingStep<2>;
  template class ComovingStep<3>;
} // namespace comoving
