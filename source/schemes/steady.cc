#include <comoving/schemes/steady.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/vector_operations.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /** Beyond this many diameters, a longer step is the same step. */
    constexpr double longest_reach = 1e4;

    /** A step that changes the residual by less than this share is slow. */
    constexpr double slow_change = 0.1;

    /** At rest V says nothing of c, but the terms that cancel in it do. */
    constexpr double cancelling_fraction = 0.1;

    /** For following the flow, of which only the end matters. */
    constexpr double loose_tolerance = 1e-3;
  } // namespace

  template <int dim>
  SteadyScheme<dim>::SteadyScheme(const SchemeContext<dim> &context)
    : Scheme<dim>(context)
    , comoving_step(this->context, 1)
  {
    if (const std::string origin = context.model.time_dependent_parameter();
        !origin.empty())
      throw InputError(
        origin +
        ": it depends on t, but Scheme = steady looks for a shape at rest and "
        "has no time. Remove t, or set Scheme = auto.");
    if (context.model.carries_field())
      throw InputError(
        "Scheme = steady has no time, so it cannot carry the model's field. "
        "For stefan, set each Heat capacity to 0; or set Scheme = auto.");
    if (context.mesh.n_phases() > 1 || context.model.has_fixed_volumes() ||
        (context.mesh.has_contact_line() && context.model.is_implicit()))
      {
        SchemeContext<dim> loose = context;
        loose.settings.tolerance = loose_tolerance;
        loose.settings.order     = usual_multistep_order;
        flow.emplace(loose);
      }
  }

  template <int dim>
  Evaluation<dim>
  SteadyScheme<dim>::evaluate(const double time,
                              const std::optional<double> /*step_size*/)
  {
    Evaluation<dim> evaluation =
      comoving_step.evaluate(time, speed_tolerance, 0, cancelling_fraction);

    // The next residual may be far below this one, and must not be solver
    // noise.
    constexpr double share_of_residual = 1e-4, share_of_goal = 1e-2;
    const double     mean_speed =
      evaluation.residual / std::sqrt(context.mesh.plane_boundary().measure());
    speed_tolerance =
      std::max(share_of_residual * mean_speed,
               share_of_goal * context.settings.tolerance * evaluation.speed);
    return evaluation;
  }

  template <int dim>
  double
  SteadyScheme<dim>::first_step_size(const Evaluation<dim> &start) const
  {
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const double         edge     = std::pow(
      boundary.measure() / boundary.surface().n_faces(), 1. / (dim - 1));
    const double speed = std::max(start.speed, boundary.maximum_of(start.load));
    // Too short a way to invert a cell.
    constexpr double share_of_edge = 0.3;
    return speed > 0 ? share_of_edge * edge / speed : 1;
  }

  template <int dim>
  double
  SteadyScheme<dim>::leap_factor(const double stride, const double diameter)
  {
    // Near a fold one mode is left, whose restoring force vanishes. Less than
    // Newton's step for it cannot pass a root, and a short one crosses the
    // valley where there is none.
    constexpr unsigned int n_steps_to_settle = 5;
    constexpr double       share_of_newton   = 0.8;
    constexpr double       longest_leap      = 0.005;
    if (n_slow_steps < n_steps_to_settle || stride == 0)
      return 1;
    n_slow_steps = 0;
    return std::max(1.,
                    std::min(share_of_newton / last_change,
                             longest_leap * diameter / stride));
  }

  template <int dim>
  double
  SteadyScheme<dim>::take_comoving_step(const Evaluation<dim> &start,
                                        const double           time,
                                        const double           step_size,
                                        const double           tolerance)
  {
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const double         diameter = boundary.diameter();

    Damping damping = comoving_step.curvature_damping(start, step_size);
    std::vector<double> load = start.load;
    if (context.model.is_implicit())
      {
        // In diameters a step. These only keep the two systems regular at rest.
        constexpr double least_for_load = 1e-3, least_for_mesh = 1e-4;
        load = comoving_step.load(
          time,
          step_size,
          comoving_step.implicit_speed(
            start, time, step_size, least_for_load * diameter / step_size),
          tolerance,
          nullptr);

        // This load is damped already. A second time, long steps would go
        // nowhere.
        damping.c    = std::max(boundary.maximum_of(load),
                             least_for_mesh * diameter / step_size);
        damping.beta = step_size * damping.c * damping.c;
      }
    else if (context.model.is_damped_by_curvature())
      {
        // Where V < 0, the curvature of a ripple shorter than the step would
        // make it grow. Smoothing over that length removes it.
        const double stride =
          boundary.maximum_of(load) * std::min(step_size, diameter / damping.c);
        damping.lumped = context.mesh.moving_boundary().bending_load();
        factorise_on(context.mesh.moving_boundary(), 1, 4 * stride * stride)
          .solve_for_all(damping.lumped);
        for (double &curvature : damping.lumped)
          curvature = step_size * damping.c * std::max(curvature, 0.);
      }

    NodalVector positions =
      comoving_step.velocity(load, step_size, damping, tolerance);
    const double leap =
      leap_factor(step_size * positions.linfty_norm(), diameter);
    combine(leap * step_size, positions, 1, context.mesh.positions());
    context.mesh.put_on_walls(positions);
    context.move_mesh(positions);
    return leap;
  }

  template <int dim>
  Trial<dim>
  SteadyScheme<dim>::follow_flow(const Evaluation<dim> &start,
                                 const double           time,
                                 const double           step_size)
  {
    // Its solvers go by the speed, and must not be as loose as its steps.
    Evaluation<dim> slower = start;
    slower.speed *= std::min(context.settings.tolerance / loose_tolerance, 1.);
    // Near rest the steps are long, and only order 2 is stable whatever is
    // stiff.
    constexpr double near_rest = 1e-2;
    if (start.residual < near_rest * start.speed *
                           std::sqrt(context.mesh.plane_boundary().measure()))
      slower.history.order = std::min(slower.history.order, 2U);

    Trial<dim> trial = flow->step(slower, time, step_size);
    if (trial.end)
      {
        // An explicit V is noise in the small faces at a contact line, but only
        // that motion has the terms that cancel.
        const double rough = trial.end->speed;
        trial.end->speed   = std::max(
          trial.end->speed,
          cancelling_fraction *
            context.model.motion(time + step_size, rough).cancelling_speed);
      }
    return trial;
  }

  template <int dim>
  Trial<dim>
  SteadyScheme<dim>::step(const Evaluation<dim> &start,
                          const double           time,
                          const double           step_size)
  {
    // In a long step w is the Newton update over the step size, far below V.
    const double diameter  = context.mesh.plane_boundary().diameter();
    const double reach     = 1 + step_size * start.speed / diameter;
    const double tolerance = speed_tolerance / reach;

    if (flow)
      {
        Trial<dim> trial = follow_flow(start, time, step_size);
        if (reach >= longest_reach)
          trial.next_step_size = std::min(trial.next_step_size, step_size);
        return trial;
      }
    const double leap = take_comoving_step(start, time, step_size, tolerance);

    Trial<dim> trial{evaluate(time + step_size, {}), step_size / 4};
    last_change        = std::abs(trial.end->residual / start.residual - 1);
    const bool is_long = reach >= longest_reach;
    n_slow_steps =
      is_long && leap == 1 && last_change < slow_change ? n_slow_steps + 1 : 0;
    // The residual may rise a little on the way, as the boundary grows.
    constexpr double harmless_rise = 1.2;
    if (trial.end->residual < harmless_rise * start.residual || leap > 1)
      trial.next_step_size = is_long ? step_size : 2 * step_size;
    return trial;
  }

  template <int dim>
  bool
  SteadyScheme<dim>::has_converged(const Evaluation<dim> &evaluation) const
  {
    return evaluation.residual <=
           context.settings.tolerance * evaluation.speed *
             std::sqrt(context.mesh.plane_boundary().measure());
  }

  namespace
  {
    class SteadyRules : public RulesOf<SteadyScheme>
    {
    public:
      SteadyRules()
        : RulesOf(own_traits())
      {}

      void
      read(const Section & /*root*/, SchemeSettings &settings) const override
      {
        // A shape that exists is found in some tens.
        constexpr long usual_most_steps = 500;
        settings.end_time = std::numeric_limits<double>::infinity();
        settings.maximum_steps =
          settings.maximum_steps.value_or(usual_most_steps);
      }

    private:
      static Traits
      own_traits()
      {
        Traits traits{"steady"};
        traits.has_time = traits.can_land = false;
        return traits;
      }
    };
  } // namespace

  const SchemeRules &
  steady_rules()
  {
    static const SteadyRules rules;
    return rules;
  }

  template class SteadyScheme<2>;
  template class SteadyScheme<3>;
} // namespace comoving
