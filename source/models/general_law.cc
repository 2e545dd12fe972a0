#include <comoving/models/general_law.h>
#include <comoving/models/phase_data.h>
#include <comoving/solvers/pointwise_flux.h>

#include <numeric>

namespace comoving::models
{
  namespace
  {
    std::vector<double>
    sum_of(std::vector<double>        a,
           const std::vector<double> &b,
           const double               factor = 1)
    {
      AssertDimension(a.size(), b.size());
      for (std::size_t i = 0; i < a.size(); ++i)
        a[i] += factor * b[i];
      return a;
    }

    template <int dim>
    std::vector<double>
    without_peaks(const Boundary<dim>       &boundary,
                  const std::vector<double> &load)
    {
      constexpr double most_over_mean = 3;
      const double     most =
        most_over_mean *
        std::abs(std::accumulate(load.begin(), load.end(), 0.)) /
        boundary.measure();
      std::vector<double> values = boundary.nodal_values(load);
      for (double &value : values)
        value = std::clamp(value, -most, most);
      return boundary.together().apply_mass(values);
    }

    /** Makes a @p flux that which moves the boundary as fast if the latent heat
     * is 1. */
    void
    spend_on(const std::vector<double> &latent_heats,
             const std::vector<double> &drift,
             std::vector<double>       &flux)
    {
      for (std::size_t i = 0; i < latent_heats.size(); ++i)
        flux[i] = (flux[i] + drift[i]) / latent_heats[i] - drift[i];
    }

    /** The scheme's damping goes by V, which in a layer thinner than the cells
     * is far above the @p pulls, and would then swamp them. */
    double
    damping_beside(const std::vector<double> &pulls,
                   const Prediction          &prediction,
                   const double               diameter)
    {
      double largest = 0;
      for (const double pull : pulls)
        largest = std::max(largest, std::abs(pull));
      return std::min(
        Prediction::damping_for(largest, diameter, prediction.tau),
        prediction.damping);
    }
  } // namespace

  template <int dim>
  GeneralLaw<dim>::GeneralLaw(const Section      &section,
                              const Context<dim> &context,
                              const Parts        &parts)
    : Interface<dim>(context)
    , boundary(context.mesh.moving_boundary())
    , section(section)
    , data(section, context, parts.coupling, parts.seals_bubbles)
    , problem(context.mesh,
              data.fixed_data.is_dirichlet,
              context.solver_controls,
              parts.coupling)
    , last_pull(boundary.n_nodes())
  {
    if (parts.has_heat &&
        !heat.emplace(section, context.mesh, context.solver_controls)
           .is_stored())
      heat.reset();
  }

  template <int dim>
  std::optional<InitialLayer>
  GeneralLaw<dim>::initial_layer()
  {
    if (!heat)
      return {};
    Assert(this->first_field, ExcNotInitialized());
    heat->take_first_values(*this->first_field);
    return heat->initial_layer(
      value_load(0), data.mobilities, data.front.undercooling);
  }

  template <int dim>
  Motion
  GeneralLaw<dim>::motion(const double time, const double speed_tolerance)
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
    result.cancelling_speed = std::max(
      result.cancelling_speed,
      *std::max_element(problem.mobility().begin(), problem.mobility().end()) *
        boundary.maximum_of(tension) / boundary.diameter());

    // The flux that surface tension drives is huge at a kink, but it only
    // smooths the boundary. A rough value of the rest is enough. A field has
    // settled to most of the tension, and would rush to or from any other
    // value.
    constexpr SolverTolerance rough = {0, 1e-4};
    const std::vector<double> rest =
      heat ? sum_of(given, without_peaks(boundary, tension)) : given;
    result.ripples = ripples_of(
      pull_of(is_coupled() ?
                solve(sources, rest, drift, time, speed_tolerance) :
                problem.solve_aside(sources.of_state, values_of(rest), rough)),
      time);
    return result;
  }

  template <int dim>
  std::optional<Motion>
  GeneralLaw<dim>::corrected_motion(const double      time,
                                    const Prediction &prediction)
  {
    AssertDimension(prediction.load.size(), boundary.n_nodes());
    if (problem.has_held_contacts())
      return {};

    const Sources             sources = prepare(time);
    const std::vector<double> drift   = data.drift_load(time);

    // A shift of the boundary changes u - p by its slope times the shift.
    // Where that makes ripples grow it is not stiff, and is left to the
    // prediction.
    std::vector<double> c =
      sum_of(pull_of_value(time),
             heat ? problem.pull_of_state(this->carried->predicted) :
             is_pulled_by_state() ?
                    last_pull :
                    problem.pull_of_flux(sum_of(prediction.load, drift, -1)));
    const double least = heat ?
                           damping_beside(c, prediction, boundary.diameter()) :
                           prediction.damping;
    for (double &speed : c)
      speed = std::max(speed, least);

    // The unknown is the correction, but undercooling and bubbles act on the
    // whole speed.
    ImplicitLaw         law    = law_at(time, sources, c);
    std::vector<double> values = value_load(time);
    if (data.front.has_undercooling())
      add_product(boundary.share(),
                  law.kinetic,
                  1,
                  boundary.together().function_of(prediction.load),
                  values);
    for (SealedPart &bubble : law.sealed)
      for (const unsigned int i : bubble.nodes)
        bubble.inflow -= prediction.load[i];

    // With another latent heat, the unknown is its product with the correction.
    std::vector<double>       g            = sum_of(drift, prediction.load, -1);
    const std::vector<double> latent_heats = delay(time, values);
    for (std::size_t i = 0; i < latent_heats.size(); ++i)
      {
        g[i] = drift[i] - latent_heats[i] * prediction.load[i];
        law.c[i] /= latent_heats[i];
        law.sigma[i] *= (1 - this->carried->lag) / latent_heats[i];
      }
    if (!latent_heats.empty())
      for (MatrixEntry &entry : law.kinetic)
        entry.value *=
          (1 - this->carried->lag) /
          std::sqrt(latent_heats[entry.row] * latent_heats[entry.column]);

    Solution solution =
      problem.solve_implicitly(sources.of_state,
                               g,
                               values,
                               {boundary, prediction.tau, std::move(law)},
                               prediction.speed_tolerance);
    solution.flux = sum_of(solution.flux, g, -1);
    spend_on(latent_heats, drift, solution.flux);
    return motion_of(std::move(solution), drift, time);
  }

  template <int dim>
  std::vector<double>
  GeneralLaw<dim>::implicit_load(const double time,
                                 const double tau,
                                 const double c,
                                 const double speed_tolerance)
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

  template <int dim>
  ClassicMotion<dim>
  GeneralLaw<dim>::classic_motion(const double time)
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
    result.ripples = ripples_of(pull_of(solution), time);
    result.load    = pointwise_flux<dim>(
      this->mesh,
      this->mesh.space().moving,
      boundary,
      problem.mobility(),
      solution.u,
      [&](const BoundaryPoint<dim> &point) { return data.drift(point, time); },
      result.residual);
    result.state = std::move(solution.u);
    return result;
  }

  template <int dim>
  std::string
  GeneralLaw<dim>::time_dependent_parameter() const
  {
    if (heat)
      for (const Coefficient &own : heat->capacities)
        if (own.formula.depends_on("t"))
          return own.formula.origin();
    return data.time_dependent_parameter();
  }

  template <int dim>
  auto
  GeneralLaw<dim>::prepare(const double time) -> Sources
  {
    if (data.mobilities.front().constant != 1. ||
        data.mobilities.back().constant != 1.)
      problem.set_mobility(weight_of<dim>(data.mobilities, time));
    Sources sources = data.sources(time);
    Assert(!heat || this->carried,
           ExcMessage("The scheme has not given the field."));
    if (heat && this->first_field)
      heat->take_first_values(*this->first_field);
    if (heat)
      heat->add_step(*this->carried,
                     time,
                     nodes_of_faces(this->mesh.fixed_boundary().surface(),
                                    data.fixed_data.is_dirichlet),
                     problem,
                     sources.of_state);
    return sources;
  }

  template <int dim>
  std::vector<double>
  GeneralLaw<dim>::value_load(const double time) const
  {
    return sum_of(data.front.tension_load(time), data.front.value_load(time));
  }

  template <int dim>
  std::vector<double>
  GeneralLaw<dim>::values_of(const std::vector<double> &load) const
  {
    const bool is_zero = std::all_of(
      load.begin(), load.end(), [](const double entry) { return entry == 0; });
    return is_zero ? std::vector<double>() :
                     boundary.together().function_of(load);
  }

  template <int dim>
  std::vector<double>
  GeneralLaw<dim>::pull_of_value(const double time) const
  {
    std::vector<double> pull = data.front.value_slopes(time);
    for (std::size_t i = 0; i < pull.size(); ++i)
      pull[i] *= problem.mobility()[i];
    return pull;
  }

  template <int dim>
  std::vector<double>
  GeneralLaw<dim>::pull_of(const Solution &solution) const
  {
    if (!is_pulled_by_state())
      return problem.pull_of_flux(solution.flux);

    // Heat that has not arrived yet leaves only noise, which is no suction.
    constexpr double noise  = 1e-2;
    NodalVector      spread = solution.u;
    spread.zero_out_ghost_values();
    spread.add(-spread.mean_value());
    const double least_slope =
      heat ? noise * spread.linfty_norm() / this->mesh.diameter() : 0;
    std::vector<double> pull = problem.pull_of_state(solution.u);
    for (std::size_t i = 0; i < pull.size(); ++i)
      if (-pull[i] < least_slope * problem.mobility()[i])
        pull[i] = std::max(pull[i], 0.);
    return pull;
  }

  template <int dim>
  ImplicitLaw
  GeneralLaw<dim>::law_at(const double        time,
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

  template <int dim>
  auto
  GeneralLaw<dim>::solve(const Sources             &sources,
                         std::vector<double>        values,
                         const std::vector<double> &drift,
                         const double               time,
                         const double               speed_tolerance) -> Solution
  {
    const std::vector<double> latent_heats = delay(time, values);
    Solution                  solution =
      !is_coupled() ?
                         problem.solve(sources.of_state,
                      values_of(values),
                      problem.tolerance_for(speed_tolerance)) :
                         problem.solve_coupled(
          sources.of_state,
          drift,
          values,
          law_at(time, sources, std::vector<double>(boundary.n_nodes())),
          speed_tolerance);
    spend_on(latent_heats, drift, solution.flux);
    return solution;
  }

  template <int dim>
  Ripples
  GeneralLaw<dim>::ripples_of(const std::vector<double> &pull,
                              const double               time) const
  {
    Ripples ripples{sum_of(pull, pull_of_value(time))};
    for (double &drive : ripples.drive)
      drive = -drive;
    ripples.tensions =
      data.front.ripple_tensions(ripples.drive, problem.mobility(), time);
    return ripples;
  }

  template <int dim>
  Motion
  GeneralLaw<dim>::motion_of(Solution                   solution,
                             const std::vector<double> &drift,
                             const double               time)
  {
    last_pull = pull_of(solution);
    Motion result;
    result.state       = std::move(solution.u);
    result.ripples     = ripples_of(last_pull, time);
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

  template class GeneralLaw<2>;
  template class GeneralLaw<3>;
} // namespace comoving::models
