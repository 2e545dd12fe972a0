#include <comoving/base/format.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/models/law_data.h>
#include <comoving/models/phase_data.h>
#include <comoving/models/step_limit.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  template <int dim>
  void
  LawData<dim>::declare_parameters(ParameterHandler &prm)
  {
    const auto declare_phase = [&] {
      prm.declare_entry("Source",
                        "0",
                        Patterns::Anything(),
                        "f(x, y, z, t), the source in the domain.");
      prm.declare_entry("Mobility",
                        "1",
                        Patterns::Anything(),
                        "k(x, y, z, t) in div(k grad(u)), which is positive.");
    };
    declare_phase();
    Wells<dim>::declare_parameters(prm);
    FixedBoundaryData<dim>::declare_parameters(prm);
    prm.declare_entry("Background flow",
                      "",
                      Patterns::Anything(),
                      "The components of the velocity gamma(x, y, z, t), "
                      "separated by \";\". Empty means zero.");
    prm.declare_entry("Lambda",
                      "0",
                      Patterns::Anything(),
                      "lambda(x, y, z, t), a speed. The Bernoulli problem has "
                      "a negative constant.");
    FrontCondition<dim>::declare_parameters(prm);
    prm.enter_subsection("Second phase");
    declare_phase();
    prm.leave_subsection();
  }

  template <int dim>
  LawData<dim>::LawData(const Section      &section,
                        const Context<dim> &context,
                        const Coupling      coupling,
                        const bool          seals_bubbles)
    : fixed_data(section, context.mesh, context.solver_controls)
    , front(section, context.mesh, context.solver_controls)
    , wells(section, context, seals_bubbles)
    , section(section)
    , mesh(context.mesh)
    , controls(context.solver_controls)
    , loads(mesh, controls)
    , is_jump(mesh.n_phases() > 1 && coupling == Coupling::same_flux)
    , lambda(section.expression("Lambda"))
    , background_flow(section.expressions("Background flow"))
  {
    for (const Section &phase : phase_sections(section, mesh))
      {
        mobilities.emplace_back(phase.expression("Mobility"),
                                Coefficient::Zero::refused);
        sources_of_phases.push_back(phase.expression("Source"));
      }
    if (!background_flow.empty() && background_flow.size() != dim)
      throw section.error("Background flow",
                          "it needs " + std::to_string(dim) +
                            " components separated by \";\", but has " +
                            std::to_string(background_flow.size()) + ".");
  }

  template <int dim>
  typename LawData<dim>::Sources
  LawData<dim>::sources(const double time)
  {
    Sources result{{loads.in_domain(sources_of_phases[0], time), {}}, {}};
    if (mesh.n_phases() > 1 && !sources_of_phases[1].is_zero())
      result.of_state.load += loads.in_domain(sources_of_phases[1], time, 1);
    fixed_data.add_to(result.of_state, time);
    const bool is_given = !front.has_tension() && !front.has_undercooling() &&
                          !wells.has_sealed_bubbles() && !is_jump;
    fixed_data.check_contacts(time, is_given ? &front.value : nullptr);
    result.of_bubbles = wells.add_to(result.of_state.load, time);
    if ((wells.is_all_sealed || is_jump) && !fixed_data.has_dirichlet_faces())
      balance(result, time);
    return result;
  }

  template <int dim>
  void
  LawData<dim>::balance(Sources &sources, const double time) const
  {
    NodalVector &load = sources.of_state.load;
    double excess = load.mean_value() * load.size(), traffic = load.l1_norm();
    // What a drift takes from one phase, it gives to the other.
    for (const double entry :
         is_jump ? std::vector<double>() : drift_load(time))
      {
        excess += entry;
        traffic += std::abs(entry);
      }
    for (const SealedPart &bubble : sources.of_bubbles)
      {
        excess -= bubble.inflow;
        traffic += std::abs(bubble.inflow);
      }

    // The faces of a curved wall miss its length by less than this.
    const double most_share = mesh.degree() == 1 ? 1e-2 : 1e-4;
    if (std::abs(excess) > most_share * traffic)
      throw Failure(
        Status::invalid_data,
        (is_jump ?
           section.origin("Fixed boundary value") +
             ": the two fluids fill the domain" :
           section.origin("Bubbles") + ": the bubbles have fixed volumes") +
          ", and the wall has only Neumann "
          "data, so no motion can balance the net inflow of " +
          brief(excess) +
          ". Make that zero with Fixed boundary value, or open the wall with "
          "Dirichlet where.");
    const NodalVector weights = mesh.metric().integrate(1);
    combine(
      1, load, -excess / (weights.mean_value() * weights.size()), weights);

    // The others now fix the first one's volume, and it fixes the constant in
    // u.
    if (!is_jump)
      sources.of_bubbles.erase(sources.of_bubbles.begin());
  }

  template <int dim>
  double
  LawData<dim>::drift(const BoundaryPoint<dim> &point, const double time) const
  {
    double speed = lambda(point.position, time);
    for (unsigned int d = 0; d < background_flow.size(); ++d)
      speed += background_flow[d](point.position, time) * point.normal[d];
    return speed;
  }

  template <int dim>
  std::vector<double>
  LawData<dim>::drift_load(const double time) const
  {
    const Boundary<dim> &boundary = mesh.moving_boundary();
    std::vector<double>  load     = loads.on(boundary, lambda, time);
    if (background_flow.empty())
      return load;

    const std::vector<double> carried =
      boundary.integrate([&](const BoundaryPoint<dim> &point) {
        double speed = 0;
        for (int d = 0; d < dim; ++d)
          speed += background_flow[d](point.position, time) * point.normal[d];
        return speed;
      });
    for (unsigned int i = 0; i < load.size(); ++i)
      load[i] += carried[i];
    return load;
  }

  template <int dim>
  std::optional<Flow<dim>>
  LawData<dim>::background_flow_at(const double time) const
  {
    if (background_flow.empty())
      return {};
    const auto velocity_at = [&](const Point<dim> &point) {
      Tensor<1, dim> velocity;
      for (int d = 0; d < dim; ++d)
        velocity[d] = background_flow[d](point, time);
      return velocity;
    };

    // Every rank has every node, so all throw alike.
    const Boundary<dim> &boundary = mesh.moving_boundary();
    Flow<dim>            flow;
    for (const Point<dim> &node : boundary.surface().nodes)
      flow.velocity.push_back(velocity_at(node));
    flow.load = boundary.integrate([&](const BoundaryPoint<dim> &point) {
      return velocity_at(point.position) * point.normal;
    });
    return flow;
  }

  template <int dim>
  double
  LawData<dim>::largest_lambda(const double time) const
  {
    if (!lambda.depends_on_place())
      return std::abs(lambda(Point<dim>(), time));
    const Boundary<dim> &boundary = mesh.moving_boundary();
    return boundary.maximum_of(loads.on(boundary, lambda, time));
  }

  template <int dim>
  double
  LawData<dim>::corner_excess(const std::vector<double> &load,
                              const double               time) const
  {
    AssertDimension(load.size(), mesh.moving_boundary().n_nodes());

    // Surface tension rounds every corner, and the flux vanishes at one or
    // rounds it too.
    if (lambda.is_zero() || front.has_tension())
      return 0;

    const Boundary<dim>            &boundary = mesh.moving_boundary();
    const std::vector<unsigned int> corners  = boundary.corners();
    if (corners.empty())
      return 0;

    const auto               &normals = boundary.normals();
    const std::vector<double> given =
      boundary.nodal_values(loads.on(boundary, lambda, time));
    const std::vector<double> speeds    = boundary.nodal_values(load);
    const std::vector<double> curvature = mesh.plane_boundary().bending_load();
    double                    excess    = 0;
    for (const unsigned int i : corners)
      if (given[i] * curvature[i] > 0 && speeds[i] * curvature[i] > 0)
        excess = std::max(excess,
                          std::min(std::abs(given[i]), std::abs(speeds[i])) *
                            (1 / normals[i].norm() - 1));
    return excess;
  }

  template <int dim>
  std::string
  LawData<dim>::time_dependent_parameter() const
  {
    std::vector<const Expression *> all = {&lambda,
                                           &front.tension.formula,
                                           &front.undercooling.formula,
                                           &front.value};
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      all.insert(all.end(),
                 {&sources_of_phases[phase], &mobilities[phase].formula});
    for (const Expression &rate : wells.rates)
      all.push_back(&rate);
    for (const Expression &component : background_flow)
      all.push_back(&component);
    if (fixed_data.value)
      all.push_back(&*fixed_data.value);

    for (const Expression *expression : all)
      if (expression->depends_on("t"))
        return expression->origin();
    return {};
  }

  template <int dim>
  double
  LawData<dim>::longest_step(const double                    time,
                             const double                    step_size,
                             const std::vector<Coefficient> &capacities) const
  {
    const Boundary<dim> &moving = mesh.moving_boundary();
    const Boundary<dim> &fixed  = mesh.fixed_boundary();
    StepLimit<dim>       limit(mesh, controls);
    limit.watch(lambda, moving, 1);
    for (const Expression &component : background_flow)
      limit.watch(component, moving, 1);

    double k = 0;
    for (const Coefficient &mobility : mobilities)
      {
        const std::vector<double> values = mobility.at_nodes(moving, time);
        k += *std::max_element(values.begin(), values.end());
      }

    // What flows in spreads over the moving boundary. A value drives a flux of
    // about itself over the radius of the moving boundary.
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      limit.watch_in_domain(
        sources_of_phases[phase],
        (phase == 0 ? mesh.domain_volume() : fixed.enclosed_volume()) /
          moving.measure());
    if (fixed_data.value)
      limit.watch(*fixed_data.value,
                  fixed,
                  fixed_data.has_dirichlet_faces() ?
                    2 * k / moving.diameter() :
                    fixed.measure() / moving.measure());
    for (const Expression &rate : wells.rates)
      limit.watch(rate, moving, 1 / moving.measure());

    // A coefficient has no speed of its own, so its whole size stands for a
    // step's way.
    const double diameter  = moving.diameter();
    const auto   speed_per = [&](const Coefficient &coefficient,
                               const double       otherwise) {
      const std::vector<double> values = coefficient.at_nodes(moving, time);
      const double largest = *std::max_element(values.begin(), values.end());
      return diameter / step_size / (largest > 0 ? largest : otherwise);
    };
    limit.watch(front.value, moving, 2 * k / diameter);
    limit.watch(front.tension.formula, moving, 4 * k / (diameter * diameter));
    for (const std::vector<Coefficient> *all : {&mobilities, &capacities})
      for (const Coefficient &own : *all)
        if (own.formula.depends_on("t"))
          limit.watch_in_domain(own.formula, speed_per(own, 1));
    if (front.undercooling.formula.depends_on("t"))
      limit.watch(front.undercooling.formula,
                  moving,
                  speed_per(front.undercooling, diameter / k));
    return limit.longest_step(time, step_size);
  }

  template class LawData<2>;
  template class LawData<3>;
} // namespace comoving::models
