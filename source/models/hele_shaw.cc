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
      , problem(context.mesh, data.is_dirichlet, context.solver_controls)
    {}

    Motion
    motion(const double time, const double speed_tolerance) override
    {
      const Boundary<dim> &boundary = mesh.moving_boundary();
      Motion               result;

      std::vector<double> pressure;
      if (is_implicit())
        {
          std::vector<double> tension = boundary.curvature_load();
          for (double &entry : tension)
            entry *= data.surface_tension;
          pressure = boundary.function_of(tension);
          result.cancelling_speed =
            boundary.maximum_of(tension) / boundary.surface().diameter();
        }

      auto solution = problem.solve(data.state_data(time),
                                    pressure,
                                    problem.tolerance_for(speed_tolerance));
      result.state  = std::move(solution.u);
      result.stiff_speed =
        std::max(boundary.maximum_of(solution.flux), data.largest_lambda(time));

      result.load        = data.drift_load(time);
      result.drift_speed = boundary.maximum_of(result.load);
      result.cancelling_speed =
        std::max(result.cancelling_speed, result.drift_speed);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        result.load[i] += solution.flux[i];
      return result;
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
      return problem.solve_with_surface_tension(data.state_data(time),
                                                data.drift_load(time),
                                                data.surface_tension,
                                                tau,
                                                c,
                                                speed_tolerance);
    }

    ClassicMotion<dim>
    classic_motion(const double time) override
    {
      if (is_implicit())
        throw section.error("Surface tension",
                            "the scheme classic is explicit, and with surface "
                            "tension it would need steps of the size of the "
                            "mesh size cubed. Set Scheme = extrapolated.");

      ClassicMotion<dim> result;
      result.state =
        problem.solve(data.state_data(time), {}, {0, classic_solver_tolerance})
          .u;
      result.load = problem.pointwise_flux(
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
      return data.is_dirichlet;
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
