#include <comoving/models/hele_shaw_data.h>
#include <comoving/models/interface.h>

namespace comoving::models
{
  /**
   * @f$-\Delta u = f@f$, with @f$u = \sigma\kappa@f$ and
   * @f$V = (-\nabla u + \gamma) \cdot \nu + \lambda@f$ on the moving boundary.
   */
  template <int dim>
  class HeleShaw : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      HeleShawData<dim>::declare_parameters(prm);
    }

    HeleShaw(const Section &model, const Context<dim> &context)
      : Interface<dim>(context)
      , section(model.subsection("Hele-Shaw"))
      , data(section, context.mesh, context.solver_controls)
      , problem(context.mesh,
                data.fixed_data.is_dirichlet,
                context.solver_controls)
    {}

    Motion
    motion(const double time, const double speed_tolerance) override
    {
      const Boundary<dim> &boundary   = mesh.moving_boundary();
      const auto           state_data = data.state_data(time);
      const auto           tolerance  = problem.tolerance_for(speed_tolerance);
      if (!is_implicit())
        return motion_of(problem.solve(state_data, {}, tolerance),
                         data.drift_load(time),
                         time);

      std::vector<double> tension = boundary.curvature_load();
      for (double &entry : tension)
        entry *= data.surface_tension;
      Motion result = motion_of(
        problem.solve(state_data, boundary.function_of(tension), tolerance),
        data.drift_load(time),
        time);
      result.cancelling_speed =
        std::max(result.cancelling_speed,
                 boundary.maximum_of(tension) / boundary.surface().diameter());

      // The flux that surface tension drives is huge at a kink, but it only
      // smooths the boundary. A rough value of the rest is enough.
      constexpr SolverTolerance rough = {0, 1e-4};
      result.ripples = ripples_of(problem.flux_of_data(state_data, rough));
      return result;
    }

    std::optional<Motion>
    corrected_motion(const double time, const Prediction &prediction) override
    {
      AssertDimension(prediction.load.size(), mesh.moving_boundary().n_nodes());
      if (problem.has_held_contacts())
        return {};

      const Boundary<dim>      &boundary = mesh.moving_boundary();
      const std::vector<double> drift    = data.drift_load(time);

      // A shift of the boundary changes u by the flux times the shift. Where
      // that makes ripples grow it is not stiff, and is left to the prediction.
      std::vector<double> g = drift;
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        g[i] -= prediction.load[i];
      std::vector<double> c = boundary.nodal_values(g);
      for (double &speed : c)
        speed = std::max(-speed, prediction.damping);

      auto solution = problem.solve_implicitly(
        data.state_data(time),
        g,
        {boundary, prediction.tau, data.surface_tension, c},
        prediction.speed_tolerance);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        solution.flux[i] -= g[i];
      return motion_of(std::move(solution), drift, time);
    }

    std::optional<Flow<dim>>
    carrying_flow(const double time) const override
    {
      return data.background_flow_at(time);
    }

    bool
    is_implicit() const override
    {
      return data.surface_tension > 0;
    }

    std::vector<double>
    implicit_load(const double time,
                  const double tau,
                  const double c,
                  const double speed_tolerance) override
    {
      const Boundary<dim> &boundary = mesh.moving_boundary();
      return problem
        .solve_implicitly(data.state_data(time),
                          data.drift_load(time),
                          {boundary,
                           tau,
                           data.surface_tension,
                           std::vector<double>(boundary.n_nodes(), c)},
                          speed_tolerance)
        .flux;
    }

    ClassicMotion<dim>
    classic_motion(const double time) override
    {
      if (is_implicit())
        throw section.error("Surface tension",
                            "the scheme classic is explicit, and with surface "
                            "tension it would need steps of the size of the "
                            "mesh size cubed. Set Scheme = auto.");

      auto solution =
        problem.solve(data.state_data(time), {}, {0, classic_solver_tolerance});
      ClassicMotion<dim> result;
      result.state   = std::move(solution.u);
      result.ripples = ripples_of(solution.flux);
      result.load    = problem.pointwise_flux(
        *result.state,
        [&](const BoundaryPoint<dim> &point) {
          return data.drift(point, time);
        },
        result.residual);
      return result;
    }

    bool
    is_damped_by_curvature() const override
    {
      return data.fixed_data.has_dirichlet_faces();
    }

    bool
    supports_axisymmetry() const override
    {
      return true;
    }

    std::string
    time_dependent_parameter() const override
    {
      return data.time_dependent_parameter();
    }

    double
    longest_step(const double time, const double step_size) const override
    {
      return data.longest_step(time, step_size);
    }

  private:
    using Interface<dim>::mesh;

    Ripples
    ripples_of(const std::vector<double> &flux) const
    {
      Ripples ripples{mesh.moving_boundary().nodal_values(flux),
                      data.surface_tension};
      for (double &drive : ripples.drive)
        drive = -drive;
      return ripples;
    }

    Motion
    motion_of(typename StateProblem<dim>::Solution solution,
              std::vector<double>                  drift,
              const double                         time) const
    {
      const Boundary<dim> &boundary = mesh.moving_boundary();
      Motion               result;
      result.state   = std::move(solution.u);
      result.ripples = ripples_of(solution.flux);
      result.stiff_speed =
        std::max(boundary.maximum_of(solution.flux), data.largest_lambda(time));
      result.drift_speed = result.cancelling_speed = boundary.maximum_of(drift);

      result.load = std::move(drift);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        result.load[i] += solution.flux[i];
      result.corner_excess = data.corner_excess(result.load, time);
      return result;
    }

    Section           section;
    HeleShawData<dim> data;
    StateProblem<dim> problem;
  };

  COMOVING_REGISTER_MODEL(
    HeleShaw,
    "hele-shaw",
    "V = (-grad(u) + gamma).n + lambda, where -Laplace(u) = f, and u = sigma "
    "kappa on the moving boundary.");
} // namespace comoving::models
