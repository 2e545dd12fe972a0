#include <comoving/geometry/boundary/measures.h>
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
    return {context.mesh.moving_boundary(), std::move(motion), least};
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
  ComovingStep<dim>::damping_for(const Evaluation<dim> &start,
                                 const double           time,
                                 const double           step_size,
                                 const double           least_speed) const
  {
    const Boundary<dim> &boundary = context.mesh.moving_boundary();
    Damping damping{start.speed, context.model.curvature_coefficient()};

    // S on all of w also resists the swelling of a round boundary, which V
    // does not. Relieving M by as much keeps that out of the error.
    if (damping.beta > 0)
      {
        const std::vector<double> curvature = boundary.curvature_load();
        const double              mean =
          std::accumulate(curvature.begin(), curvature.end(), 0.) /
          boundary.measure();
        damping.relief =
          std::min(damping.beta * mean * mean / (dim - 1), 0.5 / step_size);
      }

    if (context.model.is_implicit())
      {
        // A kink has a huge flux, but only for a moment. Damping the whole step
        // by that would stop all motion, so c comes from the speed over the
        // step.
        const double slight =
          1e-2 *
          std::min(start.speed, own_scale(boundary.surface()) / step_size);
        const double speed =
          boundary.maximum_of(load(time, step_size, slight, slight, nullptr));
        damping.c = std::min(
          start.speed, std::max(1.5 * speed + start.drift_speed, least_speed));

        // This load damps short ripples too little to make up for sliding.
        damping.beta += step_size * damping.c * damping.c;
      }
    return damping;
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
