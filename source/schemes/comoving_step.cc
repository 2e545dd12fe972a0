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
    models::Motion motion = context.model.motion(time, speed_tolerance);
    const double   least =
      std::max(least_speed, cancelling_fraction * motion.cancelling_speed);
    return {context.mesh.plane_boundary(), std::move(motion), least};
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
  Damping
  ComovingStep<dim>::curvature_damping(const Evaluation<dim> &start,
                                       const double           step_size) const
  {
    Assert(step_size > 0, ExcMessage("Steps must go forward."));
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    Damping damping{start.speed, context.model.curvature_coefficient()};

    // S on all of w also resists the swelling of a round boundary, which V
    // does not. Relieving M by as much keeps that out of the error.
    if (damping.beta > 0)
      {
        const std::vector<double> curvature = boundary.bending_load();
        const double              mean =
          std::accumulate(curvature.begin(), curvature.end(), 0.) /
          boundary.measure();
        // More would leave too little of M in a long step.
        constexpr double most_relief = 0.5;
        damping.relief = std::min(damping.beta * mean * mean / (dim - 1),
                                  most_relief / step_size);
      }

    return damping;
  }

  template <int dim>
  double
  ComovingStep<dim>::implicit_speed(const Evaluation<dim> &start,
                                    const double           time,
                                    const double           step_size,
                                    const double           least_speed) const
  {
    Assert(context.model.is_implicit(), ExcMessage("The model is explicit."));
    // The probing step is hardly damped and roughly solved, so c gets a margin.
    constexpr double slight_share = 1e-2, margin = 1.5;

    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const double         slight =
      slight_share * std::min(start.speed, boundary.scale() / step_size);
    const double speed =
      boundary.maximum_of(load(time, step_size, slight, slight, nullptr));
    return std::min(start.speed,
                    std::max(margin * speed + start.drift_speed, least_speed));
  }

  template <int dim>
  NodalVector
  ComovingStep<dim>::velocity(const std::vector<double> &load,
                              const double               tau,
                              const Damping             &damping,
                              const double               speed_tolerance)
  {
    const TimerOutput::Scope scope(context.timer, "Extension");
    require_finite(std::accumulate(load.begin(), load.end(), 0.));
    return extension.extend(
      load,
      tau * damping.c,
      {1 / (1 + tau * damping.relief), tau * damping.beta, damping.lumped},
      speed_tolerance);
  }

  template class ComovingStep<2>;
  template class ComovingStep<3>;
} // namespace comoving
