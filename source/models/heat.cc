#include <comoving/models/data_loads.h>
#include <comoving/models/heat.h>
#include <comoving/models/phase_data.h>
#include <comoving/solvers/conjugate_gradients.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  template <int dim>
  void
  Heat<dim>::declare_parameters(ParameterHandler &prm)
  {
    const auto declare_phase = [&] {
      prm.declare_entry(
        "Heat capacity",
        "1",
        Patterns::Anything(),
        "C(x, y, z, t) in C du/dt, which is not negative. The "
        "latent heat is 1: for another, divide C and Mobility by it.");
      prm.declare_entry(
        "Initial value",
        "0",
        Patterns::Anything(),
        "u(x, y, z) at t = 0. It need not agree with the boundary values.");
    };
    declare_phase();
    prm.enter_subsection("Second phase");
    declare_phase();
    prm.leave_subsection();
  }

  template <int dim>
  Heat<dim>::Heat(const Section         &section,
                  const MovingMesh<dim> &mesh,
                  SolverControls        &controls)
    : mesh(mesh)
    , controls(controls)
  {
    const std::vector<Section> phases = phase_sections(section, mesh);
    for (const Section &phase : phases)
      capacities.emplace_back(phase.expression("Heat capacity"),
                              Coefficient::Zero::allowed);
    if (is_stored())
      for (const Section &phase : phases)
        initial_values.push_back(phase.expression("Initial value"));
  }

  template <int dim>
  bool
  Heat<dim>::is_stored() const
  {
    return std::any_of(
      capacities.begin(), capacities.end(), [](const Coefficient &own) {
        return own.constant != 0.;
      });
  }

  template <int dim>
  NodalVector
  Heat<dim>::initial_value() const
  {
    NodalVector load = mesh.space().make_vector(), u = load;
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      load += DataLoads<dim>(mesh, controls)
                .in_domain(initial_values[phase], 0, phase);

    const Medium mass_alone{
      std::vector<Lanes>(mesh.metric().coefficients.size()),
      mesh.metric().volumes};
    const LaplaceOperator<dim> mass(mesh, false, &mass_alone);
    const NodalVector          diagonal = mass.diagonal();

    // Some tens are needed, whatever the mesh.
    constexpr unsigned int most_iterations = 1000;
    if (!conjugate_gradients(
           [&](NodalVector &result, const NodalVector &field) {
             mass.vmult(result, field);
           },
           [&](NodalVector &result, const NodalVector &residual) {
             std::transform(residual.begin(),
                            residual.end(),
                            diagonal.begin(),
                            result.begin(),
                            std::divides<>());
           },
           u,
           load,
           {},
           most_iterations)
           .succeeded)
      throw Failure(Status::invalid_data,
                    initial_values[0].origin() +
                      ": it is too large to compute with.");
    return u;
  }

  template <int dim>
  void
  Heat<dim>::take_first_values(const NodalVector &u)
  {
    if (!first_on_moving.empty())
      return;
    first_on_fixed = mesh.space().fixed.gather(u);
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      first_on_moving.push_back(mesh.values_on_moving(u, phase));
  }

  template <int dim>
  std::optional<InitialLayer>
  Heat<dim>::initial_layer(const std::vector<double>      &load,
                           const std::vector<Coefficient> &mobilities,
                           const Coefficient              &undercooling) const
  {
    const Boundary<dim>      &boundary = mesh.moving_boundary();
    const std::vector<double> given    = boundary.together().function_of(load);
    const std::vector<double> deltas   = undercooling.at_nodes(boundary, 0);
    InitialLayer layer{std::numeric_limits<double>::infinity(), 0, 0};
    std::vector<std::array<double, 2>> heats(boundary.n_nodes());
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        {
          const Point<dim> &node     = boundary.surface().nodes[i];
          const double      capacity = capacities[phase].at(node, 0),
                       mobility      = mobilities[phase].at(node, 0);

          // Undercooling keeps a layer thicker than the spacing of the nodes.
          if (capacity == 0 || std::pow(mobility * deltas[i], dim - 1) >
                                 mesh.plane_boundary().weights()[i])
            continue;
          layer.diffusivity = std::min(layer.diffusivity, mobility / capacity);
          heats[i][phase]   = capacity * (first_on_moving[phase][i] - given[i]);
        }
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      {
        const double share = boundary.weights()[i] / boundary.measure();
        const auto [a, b]  = heats[i];
        layer.strength += share * (std::abs(a) + std::abs(b));
        layer.imbalance +=
          share * std::abs(a + b) / (1 + std::min(std::abs(a), std::abs(b)));
      }

    // A weaker one moves the boundary by a small share of the nodes' spacing.
    constexpr double least_strength = 1e-2;
    if (layer.strength < least_strength)
      return {};
    return layer;
  }

  template <int dim>
  void
  Heat<dim>::add_step(const CarriedField               &field,
                      const double                      time,
                      const std::vector<bool>          &is_held,
                      StateProblem<dim>                &problem,
                      typename StateProblem<dim>::Data &data)
  {
    const Weight<dim> reaction =
      weight_of<dim>(capacities, time, 1 / field.tau);
    const WeightedIntegrals<dim> integrals(mesh, reaction);
    problem.set_reaction(reaction, integrals);
    combine(1, data.load, 1, integrals.load_of(field.base));
    combine(1,
            data.load,
            field.tau,
            integrals.transport_load(field.velocity, field.predicted));
    if (field.lag == 0)
      return;

    Assert(!first_on_moving.empty(), ExcNotInitialized());
    for (std::size_t i = 0; i < data.fixed_values.size(); ++i)
      if (is_held[i])
        data.fixed_values[i] +=
          field.lag * (first_on_fixed[i] - data.fixed_values[i]);
    for (std::size_t i = 0;
         i < first_on_moving[0].size() && mesh.n_phases() > 1;
         ++i)
      data.offsets.push_back(field.lag *
                             (first_on_moving[1][i] - first_on_moving[0][i]));
  }

  template <int dim>
  std::vector<double>
  Heat<dim>::delay(const CarriedField  &field,
                   const double         time,
                   std::vector<double> &load) const
  {
    if (field.lag == 0)
      return {};
    const Boundary<dim>      &boundary = mesh.moving_boundary();
    const std::vector<double> given    = boundary.together().function_of(load);
    const std::vector<double> first =
      boundary.together().apply_mass(first_on_moving[0]);
    std::vector<double> latent_heats(load.size(), 1);
    for (std::size_t i = 0; i < load.size(); ++i)
      {
        load[i] += field.lag * (first[i] - load[i]);
        for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
          latent_heats[i] +=
            (phase == 0 ? field.lag : -field.lag) *
            capacities[phase].at(boundary.surface().nodes[i], time) *
            (first_on_moving[phase][i] - given[i]);

        // A melt that is colder still has a speed only by kinetic undercooling.
        constexpr double least = 0.1;
        latent_heats[i]        = std::max(latent_heats[i], least);
      }
    return latent_heats;
  }

  template class Heat<2>;
  template class Heat<3>;
} // namespace comoving::models
