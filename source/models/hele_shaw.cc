#include <comoving/models/hele_shaw_data.h>
#include <comoving/models/interface.h>

namespace comoving::models
{
  /**
   * @f$-\nabla \cdot k \nabla u = f@f$, with @f$u = \sigma\kappa + p + \delta
   * V@f$ and
   * @f$V = (-k \nabla u + \gamma) \cdot \nu + \lambda@f$ on the moving
   * boundary.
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
      , boundary(context.mesh.moving_boundary())
      , section(model.subsection("Hele-Shaw"))
      , data(section, context.mesh, context.solver_controls)
      , problem(context.mesh,
                data.fixed_data.is_dirichlet,
                context.solver_controls)
    {}

    Motion
    motion(const double time, const double speed_tolerance) override
    {
      const Sources             sources = prepare(time);
      const std::vector<double> given   = data.front.value_load(time);
      const std::vector<double> drift   = data.drift_load(time);
      if (!data.front.has_tension())
        return motion_of(
          solve(sources, given, drift, time, speed_tolerance), drift, time);

      const std::vector<double> tension = data.front.tension_load(time);
      Motion                    result  = motion_of(
        solve(sources, sum_of(given, tension), drift, time, speed_tolerance),
        drift,
        time);
      result.cancelling_speed =
        std::max(result.cancelling_speed,
                 largest_mobility() * boundary.maximum_of(tension) /
                   boundary.surface().diameter());

      // The flux that surface tension drives is huge at a kink, but it only
      // smooths the boundary. A rough value of the rest is enough.
      constexpr SolverTolerance rough = {0, 1e-4};
      result.ripples                  = ripples_of(
        is_coupled() ?
          solve(sources, given, drift, time, speed_tolerance).flux :
          problem.flux_of_data(sources.of_state, values_of(given), rough),
        time);
      return result;
    }

    std::optional<Motion>
    corrected_motion(const double time, const Prediction &prediction) override
    {
      AssertDimension(prediction.load.size(), boundary.n_nodes());
      if (problem.has_held_contacts())
        return {};

      const Sources             sources = prepare(time);
      const std::vector<double> drift   = data.drift_load(time);
      const std::vector<double> g       = sum_of(drift, prediction.load, -1);

      // A shift of the boundary changes u - p by its slope times the shift.
      // Where that makes ripples grow it is not stiff, and is left to the
      // prediction.
      std::vector<double> c =
        sum_of(pull_of_value(time), boundary.nodal_values(g), -1);
      for (double &speed : c)
        speed = std::max(speed, prediction.damping);

      // The unknown is the correction, but undercooling and bubbles act on the
      // whole speed.
      ImplicitLaw         law    = law_at(time, sources, c);
      std::vector<double> values = value_load(time);
      if (!law.kinetic.empty())
        add_product(
          law.kinetic, 1, boundary.function_of(prediction.load), values);
      for (SealedPart &bubble : law.sealed)
        for (const unsigned int i : bubble.nodes)
          bubble.inflow -= prediction.load[i];

      Solution solution =
        problem.solve_implicitly(sources.of_state,
                                 g,
                                 values,
                                 {boundary, prediction.tau, std::move(law)},
                                 prediction.speed_tolerance);
      solution.flux = sum_of(solution.flux, g, -1);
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
      return data.front.has_tension() || is_coupled();
    }

    std::vector<double>
    implicit_load(const double time,
                  const double tau,
                  const double c,
                  const double speed_tolerance) override
    {
      const Sources       sources = prepare(time);
      std::vector<double> speeds  = pull_of_value(time);
      for (double &speed : speeds)
        speed = std::max(speed, c);
      return problem
        .solve_implicitly(sources.of_state,
                          data.drift_load(time),
                          value_load(time),
                          {boundary, tau, law_at(time, sources, speeds)},
                          speed_tolerance)
        .flux;
    }

    ClassicMotion<dim>
    classic_motion(const double time) override
    {
      if (is_coupled())
        throw section.error(
          data.front.has_undercooling() ? "Kinetic undercooling" : "Bubbles",
          "the scheme classic needs u on the moving boundary to be given. Set "
          "Scheme = auto.");
      if (is_implicit())
        throw section.error("Surface tension",
                            "the scheme classic is explicit, and with surface "
                            "tension it would need steps of the size of the "
                            "mesh size cubed. Set Scheme = auto.");

      const Sources      sources  = prepare(time);
      Solution           solution = problem.solve(sources.of_state,
                                        values_of(data.front.value_load(time)),
                                        {0, classic_solver_tolerance});
      ClassicMotion<dim> result;
      result.state   = std::move(solution.u);
      result.ripples = ripples_of(solution.flux, time);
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
    using Sources  = typename HeleShawData<dim>::Sources;
    using Solution = typename StateProblem<dim>::Solution;

    static std::vector<double>
    sum_of(std::vector<double>        a,
           const std::vector<double> &b,
           const double               factor = 1)
    {
      AssertDimension(a.size(), b.size());
      for (std::size_t i = 0; i < a.size(); ++i)
        a[i] += factor * b[i];
      return a;
    }

    /** Whether u on the moving boundary is unknown even without a step. */
    bool
    is_coupled() const
    {
      return data.front.has_undercooling() || data.wells.has_sealed_bubbles();
    }

    /** Must come before the solves of each time. */
    Sources
    prepare(const double time)
    {
      if (data.mobility.constant != 1.)
        problem.set_mobility(
          [&](const Point<dim> &x) { return data.mobility.at(x, time); },
          !data.mobility.formula.depends_on_place());
      return data.sources(time);
    }

    double
    largest_mobility() const
    {
      return *std::max_element(problem.mobility().begin(),
                               problem.mobility().end());
    }

    /** The load of @f$\sigma\kappa + p@f$. */
    std::vector<double>
    value_load(const double time) const
    {
      return sum_of(data.front.tension_load(time), data.front.value_load(time));
    }

    /** Empty if the @p load is zero. */
    std::vector<double>
    values_of(const std::vector<double> &load) const
    {
      const bool is_zero =
        std::all_of(load.begin(), load.end(), [](const double entry) {
          return entry == 0;
        });
      return is_zero ? std::vector<double>() : boundary.function_of(load);
    }

    /** @f$k \partial p / \partial\nu@f$, which damps ripples as an outward flux
     * does. */
    std::vector<double>
    pull_of_value(const double time) const
    {
      std::vector<double> pull = data.front.value_slopes(time);
      for (std::size_t i = 0; i < pull.size(); ++i)
        pull[i] *= problem.mobility()[i];
      return pull;
    }

    /** For ripples that decay at these @p speeds times their wave number. */
    ImplicitLaw
    law_at(const double        time,
           const Sources      &sources,
           std::vector<double> speeds) const
    {
      for (std::size_t i = 0; i < speeds.size(); ++i)
        speeds[i] /= problem.mobility()[i];
      return {data.front.tension.at_nodes(boundary, time),
              std::move(speeds),
              problem.mobility(),
              data.front.has_undercooling() ?
                data.front.undercooling.mass_entries(boundary, time) :
                std::vector<MatrixEntry>(),
              sources.of_bubbles};
    }

    /** The state of the shape as it stands, given the load of the @p values on
     * it. */
    Solution
    solve(const Sources             &sources,
          const std::vector<double> &values,
          const std::vector<double> &drift,
          const double               time,
          const double               speed_tolerance)
    {
      if (!is_coupled())
        return problem.solve(sources.of_state,
                             values_of(values),
                             problem.tolerance_for(speed_tolerance));

      // A trace of undercooling stands in for none. The steps do not use this
      // solution.
      constexpr double trace = 1e-8;
      ImplicitLaw      law =
        law_at(time,
               sources,
               std::vector<double>(boundary.n_nodes(),
                                   trace * boundary.surface().diameter()));
      law.sigma.assign(boundary.n_nodes(), 0);
      Solution solution =
        problem.solve_implicitly(sources.of_state,
                                 drift,
                                 values,
                                 {boundary, 1, std::move(law)},
                                 speed_tolerance / std::sqrt(trace));
      solution.flux = problem.flux_of(solution.u, sources.of_state);
      return solution;
    }

    Ripples
    ripples_of(const std::vector<double> &flux, const double time) const
    {
      Ripples ripples{sum_of(boundary.nodal_values(flux), pull_of_value(time))};
      for (double &drive : ripples.drive)
        drive = -drive;
      ripples.tensions =
        data.front.ripple_tensions(ripples.drive, problem.mobility(), time);
      return ripples;
    }

    Motion
    motion_of(Solution                   solution,
              const std::vector<double> &drift,
              const double               time) const
    {
      Motion result;
      result.state       = std::move(solution.u);
      result.ripples     = ripples_of(solution.flux, time);
      result.stiff_speed = data.largest_lambda(time);
      for (const double drive : result.ripples.drive)
        result.stiff_speed = std::max(result.stiff_speed, std::abs(drive));
      result.stiff_speed =
        std::max(result.stiff_speed, boundary.maximum_of(solution.flux));
      result.drift_speed = result.cancelling_speed = boundary.maximum_of(drift);

      result.load          = sum_of(drift, solution.flux);
      result.corner_excess = data.corner_excess(result.load, time);
      return result;
    }

    const Boundary<dim> &boundary;
    Section              section;
    HeleShawData<dim>    data;
    StateProblem<dim>    problem;
  };

  COMOVING_REGISTER_MODEL(
    HeleShaw,
    "hele-shaw",
    "V = (-k grad(u) + gamma).n + lambda, where -div(k grad(u)) = f, and u = "
    "sigma kappa + p + delta V on the moving boundary.");
} // namespace comoving::models
