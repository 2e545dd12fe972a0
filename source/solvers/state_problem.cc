#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/pointwise_flux.h>
#include <comoving/solvers/state_problem.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  namespace
  {
    Unknown::Facing
    facing_for(const unsigned int n_phases, const Coupling coupling)
    {
      if (n_phases == 1)
        return Unknown::Facing::held;
      return coupling == Coupling::same_value ? Unknown::Facing::joined :
                                                Unknown::Facing::free;
    }

    template <int dim>
    std::vector<double>
    weights_on_moving(const MovingMesh<dim> &mesh,
                      const Weight<dim>     &weight,
                      const unsigned int     phase)
    {
      std::vector<double> values;
      for (const Point<dim> &node : mesh.moving_boundary().surface().nodes)
        values.push_back(weight.at(node, phase));
      return values;
    }
  } // namespace

  template <int dim>
  StateProblem<dim>::StateProblem(const MovingMesh<dim>   &mesh,
                                  const std::vector<bool> &is_dirichlet,
                                  SolverControls          &controls,
                                  const Coupling           coupling)
    : is_jump(facing_for(mesh.n_phases(), coupling) == Unknown::Facing::free)
    , mesh(mesh)
    , joint_mobility(mesh.moving_boundary().n_nodes(),
                     is_jump ? 0.5 : mesh.n_phases())
    , plain_solver(mesh,
                   {false, true, true, false, is_dirichlet, &medium},
                   controls.method,
                   controls.state)
    , plain_history(SolutionHistory::for_state)
    , data_history(SolutionHistory::for_rough_flux)
    , coupled_solver(mesh,
                     {false,
                      false,
                      true,
                      false,
                      is_dirichlet,
                      &medium,
                      facing_for(mesh.n_phases(), coupling)},
                     controls)
  {
    const std::size_t n = joint_mobility.size();
    medium.sides.assign(mesh.n_phases(),
                        {std::vector<double>(n, 1), std::vector<double>(n)});

    const std::vector<bool> is_held =
      nodes_of_faces(mesh.fixed_boundary().surface(), is_dirichlet);
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (node.is_contact() && is_held[node.on_fixed])
          held_contacts.push_back(node.on_moving);
  }

  template <int dim>
  void
  StateProblem<dim>::set_mobility(const Weight<dim> &k)
  {
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      medium.sides[phase].mobility = weights_on_moving(mesh, k, phase);
    joint_mobility = medium.sides[0].mobility;
    for (std::size_t i = 0; i < joint_mobility.size() && mesh.n_phases() > 1;
         ++i)
      {
        const double first  = joint_mobility[i],
                     second = medium.sides[1].mobility[i];
        joint_mobility[i] =
          is_jump ? first * second / (first + second) : first + second;
      }
    medium.coefficients = WeightedIntegrals<dim>(mesh, k).times(
      mesh.is_axisymmetric() ? mesh.metric().revolved_coefficients :
                               mesh.metric().coefficients);
  }

  template <int dim>
  void
  StateProblem<dim>::set_reaction(const Weight<dim>            &s,
                                  const WeightedIntegrals<dim> &integrals)
  {
    for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
      medium.sides[phase].reaction = weights_on_moving(mesh, s, phase);
    medium.reaction = integrals.times(mesh.metric().volumes);
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::flux_of(const NodalVector &u, const Data &data) const
  {
    NodalVector residual = mesh.space().make_vector();
    LaplaceOperator<dim>(mesh, false, &medium).vmult(residual, u);
    combine(-1, residual, 1, data.load);
    std::vector<double> flux = mesh.values_on_moving(residual);
    if (mesh.n_phases() == 1)
      return flux;

    // Of two equal fluxes, that of the less mobile phase has the smaller error.
    const std::vector<double> second = mesh.values_on_moving(residual, 1);
    for (std::size_t i = 0; i < flux.size(); ++i)
      flux[i] = is_jump ? joint_mobility[i] *
                            (flux[i] / medium.sides[0].mobility[i] -
                             second[i] / medium.sides[1].mobility[i]) :
                          flux[i] + second[i];
    return flux;
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::pull_of_flux(const std::vector<double> &flux) const
  {
    Assert(is_jump || mesh.n_phases() == 1,
           ExcMessage("The sum of two fluxes does not tell."));
    std::vector<double> pull = mesh.moving_boundary().nodal_values(flux);
    for (std::size_t i = 0; i < pull.size() && is_jump; ++i)
      pull[i] *= joint_mobility[i] * (1 / medium.sides[0].mobility[i] -
                                      1 / medium.sides[1].mobility[i]);
    return pull;
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::pull_of_state(const NodalVector &u) const
  {
    Assert(!is_jump, ExcMessage("The flux tells it better."));
    const Boundary<dim> &boundary = mesh.moving_boundary();
    std::vector<double>  pull = boundary.nodal_values(pointwise_flux_of(u, 0));
    if (mesh.n_phases() == 1)
      return pull;

    const std::vector<double> second =
      boundary.nodal_values(pointwise_flux_of(u, 1));
    const double        h = node_spacing();
    const Medium::Side &a = medium.sides[0], &b = medium.sides[1];
    for (std::size_t i = 0; i < pull.size(); ++i)
      {
        // In a short step, the slope of the side with more capacity counts
        // more.
        const double weight_a = 1 + a.reaction[i] * h * h / a.mobility[i],
                     weight_b = 1 + b.reaction[i] * h * h / b.mobility[i];
        const double in_step =
          joint_mobility[i] * (weight_a * pull[i] - weight_b * second[i]) /
          (weight_a * a.mobility[i] + weight_b * b.mobility[i]);
        pull[i] = std::max(pull[i] - second[i], in_step);
      }
    return pull;
  }

  template <int dim>
  NodalVector
  StateProblem<dim>::lift(const Data                &data,
                          const std::vector<double> &moving_values,
                          NodalVector               &load) const
  {
    const NodalSpace<dim> &space = mesh.space();
    AssertDimension(load.locally_owned_size(), space.n_owned_nodes());
    NodalVector lifted = space.make_vector();
    if (!data.fixed_values.empty())
      space.fixed.add_to(lifted, data.fixed_values);
    if (!moving_values.empty() || !held_contacts.empty())
      for (const BoundaryLink<dim> *side : space.sides())
        side->set(lifted,
                  moving_values.empty() ?
                    std::vector<double>(joint_mobility.size()) :
                    moving_values);
    if (!data.offsets.empty())
      space.facing.add_to(lifted, data.offsets);

    if (!data.fixed_values.empty() || !moving_values.empty() ||
        !data.offsets.empty())
      {
        NodalVector product = space.make_vector();
        LaplaceOperator<dim>(mesh, false, &medium).vmult(product, lifted);
        combine(1, load, -1, product);
      }
    return lifted;
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::pointwise_flux_of(const NodalVector &u,
                                       const unsigned int phase) const
  {
    const Boundary<dim>         &first = mesh.moving_boundary();
    std::optional<Boundary<dim>> second;
    if (phase > 0)
      {
        Surface<dim> surface = mesh.space().facing.topology;
        surface.nodes        = first.surface().nodes;
        second.emplace(
          std::move(surface), mesh.communicator(), mesh.is_axisymmetric());
      }
    const Boundary<dim> &side = second ? *second : first;

    double     norm    = 0;
    const auto vectors = pointwise_flux<dim>(
      mesh,
      *mesh.space().sides()[phase],
      side,
      medium.sides[phase].mobility,
      u,
      [](const BoundaryPoint<dim> &) { return 0.; },
      norm);
    std::vector<double> load;
    for (std::size_t i = 0; i < vectors.size(); ++i)
      load.push_back(vectors[i] * side.normals()[i]);
    return load;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_from(SolutionHistory           &history,
                                const Data                &data,
                                const std::vector<double> &moving_values,
                                const SolverTolerance     &tolerance)
  {
    Assert(!is_jump, ExcMessage("A jump takes solve_coupled()."));
    NodalVector load = data.load;
    Solution    solution{lift(data, moving_values, load), {}};
    combine(1, solution.u, 1, plain_solver.solve({}, load, tolerance, history));

    solution.flux = flux_of(solution.u, data);

    // There the residual also has the flux through the wall.
    if (!held_contacts.empty())
      {
        std::vector<std::vector<double>> sides;
        for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
          sides.push_back(pointwise_flux_of(solution.u, phase));
        for (const unsigned int i : held_contacts)
          solution.flux[i] = sides[0][i] + (sides.size() > 1 ? sides[1][i] : 0);
      }
    return solution;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve(const Data                &data,
                           const std::vector<double> &moving_values,
                           const SolverTolerance     &tolerance)
  {
    return solve_from(plain_history, data, moving_values, tolerance);
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_aside(const Data                &data,
                                 const std::vector<double> &moving_values,
                                 const SolverTolerance     &tolerance)
  {
    return solve_from(data_history, data, moving_values, tolerance);
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_with(const ImplicitTerm<dim>   &term,
                                const Data                &data,
                                const std::vector<double> &g,
                                const std::vector<double> &values,
                                const SolverTolerance     &tolerance)
  {
    const Boundary<dim> &boundary = mesh.moving_boundary();
    AssertDimension(g.size(), boundary.n_nodes());

    const std::vector<double> sealed_flux = term.inflow_load();
    std::vector<double>       known       = term.mass_over_h(values);
    for (unsigned int i = 0; i < known.size(); ++i)
      known[i] += g[i] - sealed_flux[i];

    NodalVector load = data.load;
    Solution    solution{lift(data, {}, load), {}};
    coupled_solver.add_to(load, std::move(known));
    combine(
      1, solution.u, 1, coupled_solver.solve(term, std::move(load), tolerance));

    std::vector<double> excess =
      boundary.together().apply_mass(coupled_solver.trace_of(solution.u));
    for (unsigned int i = 0; i < excess.size(); ++i)
      excess[i] -= values[i];
    solution.flux = term.mass_over_h(excess);
    for (unsigned int i = 0; i < excess.size(); ++i)
      solution.flux[i] += sealed_flux[i];
    return solution;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_implicitly(const Data                &data,
                                      const std::vector<double> &g,
                                      const std::vector<double> &values,
                                      const ImplicitTerm<dim>   &term,
                                      const double speed_tolerance)
  {
    return solve_with(
      term,
      data,
      g,
      values,
      {tolerance_for(speed_tolerance).absolute *
       std::sqrt(std::min(term.least_length() / node_spacing(), 1.))});
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_coupled(const Data                &data,
                                   const std::vector<double> &g,
                                   const std::vector<double> &values,
                                   ImplicitLaw                law,
                                   const double               speed_tolerance)
  {
    // A trace of undercooling stands in for none. The steps do not use this
    // solution.
    constexpr double     trace    = 1e-8;
    const Boundary<dim> &boundary = mesh.moving_boundary();
    law.slack                     = trace * boundary.diameter();
    Solution solution             = solve_with({boundary, 0, std::move(law)},
                                   data,
                                   g,
                                   values,
                                   tolerance_for(speed_tolerance));
    solution.flux                 = flux_of(solution.u, data);
    return solution;
  }

  template <int dim>
  double
  StateProblem<dim>::node_spacing() const
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    return std::pow(boundary.measure() / boundary.n_nodes(), 1. / (dim - 1));
  }

  template <int dim>
  SolverTolerance
  StateProblem<dim>::tolerance_for(const double speed_tolerance) const
  {
    // At worst, all of the error's gradient is in one layer of nodes.
    const double h = node_spacing();
    return {speed_tolerance *
            std::sqrt(
              mesh.moving_boundary().measure() * h /
              (*std::max_element(joint_mobility.begin(), joint_mobility.end()) +
               medium.largest_reaction() * h * h))};
  }

  template class StateProblem<2>;
  template class StateProblem<3>;
} // namespace comoving
