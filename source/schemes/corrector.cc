#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/schemes/corrector.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/sliding.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/timer.h>

namespace comoving
{
  namespace
  {
    /** Mends the @p displacements of a step, of which the @p done part has
     * moved the mesh. */
    template <int dim>
    void
    keep_contacts_on_wall(const MovingMesh<dim>             &mesh,
                          const std::vector<Tensor<1, dim>> &done,
                          std::vector<Tensor<1, dim>>       &displacements)
    {
      if (!mesh.has_sliding_nodes())
        return;
      const Boundary<dim> &boundary = mesh.plane_boundary();
      for (const auto &node : mesh.walls()->nodes)
        if (const unsigned int i = node.on_moving; node.is_contact())
          {
            const Point<dim> origin = boundary.surface().nodes[i] - done[i];
            displacements[i] =
              node.is_pinned() ?
                Tensor<1, dim>() :
                mesh.walls()->on_wall(
                  node, origin + displacements[i], boundary.normals()[i]) -
                  origin;
          }
    }
  } // namespace

  template <int dim>
  Corrector<dim>::Corrector(const SchemeContext<dim> &context)
    : context(context)
    , extension(context.mesh, context.solver_controls)
    , robin_solver(context.mesh,
                   // Holding the wall would hold the ends.
                   {false, false, !context.mesh.has_sliding_nodes()},
                   context.solver_controls.method,
                   context.solver_controls.state)
    , robin_history(2)
  {}

  template <int dim>
  void
  Corrector<dim>::prepare()
  {
    const TimerOutput::Scope scope(context.timer, "Extension");
    extension.renew_if_stale();
  }

  template <int dim>
  void
  Corrector<dim>::follow(const Field &displacements,
                         const bool   are_within_tolerance)
  {
    // Errors of this size leave the cells beside the boundary smooth.
    constexpr double tolerance = 1e-5;

    TimerOutput::Scope scope(context.timer, "Extension");
    NodalVector        positions = are_within_tolerance ?
                                     extension.nudge(displacements) :
                                     extension.displace(displacements, tolerance);
    combine(1, positions, 1, context.mesh.positions());
    scope.stop();
    context.move_mesh(positions);
  }

  template <int dim>
  void
  Corrector<dim>::carry_field(const BackwardDifferences<dim> &formula,
                              const double                    end_time) const
  {
    FieldState base = combination(formula.fields, formula.base_weights);
    combine(-1 / formula.gamma,
            base.places,
            1 / formula.gamma,
            context.mesh.positions());
    give_field(context.model,
               {base.values,
                combination(formula.fields, formula.prediction_weights).values,
                base.places,
                formula.gamma,
                context.settings.lag.at(end_time)});
  }

  template <int dim>
  models::Motion
  Corrector<dim>::correct(const double              time,
                          const models::Prediction &prediction)
  {
    const TimerOutput::Scope scope(context.timer, "Model");
    if (auto corrected = context.model.corrected_motion(time, prediction))
      return std::move(*corrected);

    // About an axis, the stiff terms are those of the body of revolution.
    const Boundary<dim> &boundary = context.mesh.moving_boundary();
    const Boundary<dim> &plane    = context.mesh.plane_boundary();
    models::Motion       motion =
      context.model.motion(time, prediction.speed_tolerance);
    require_load(plane, motion.load);
    std::vector<double> correction = motion.load;
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      correction[i] -= prediction.load[i];
    correction = transfer_load(plane, boundary, correction);

    // [tau (c A + beta S) + M] times the correction is that load.
    const double epsilon = prediction.tau * motion.stiff_speed;
    const double stiffness =
      prediction.tau * context.model.curvature_coefficient();
    if (epsilon > 0)
      {
        const BoundaryLink<dim> &link = context.mesh.space().moving;
        NodalVector              load = context.mesh.space().make_vector();
        link.add_to(load, correction);
        load /= epsilon;
        RobinTerm robin{1 / epsilon, stiffness / epsilon, {}};
        if (robin.stiffness > 0)
          for (const auto &[i, value] : boundary.contact_stiffness())
            {
              robin.lumped.resize(boundary.n_nodes());
              robin.lumped[i] +=
                robin.stiffness * value / boundary.weights()[i];
            }
        // Enough to hold a node, and too little to cost the solver its digits.
        constexpr double holding_factor = 1e6;
        for (const unsigned int i : boundary.pinned_nodes())
          {
            robin.lumped.resize(boundary.n_nodes());
            robin.lumped[i] =
              holding_factor *
              (robin.mass +
               robin.stiffness / std::pow(plane.weights()[i], 2. / (dim - 1)));
          }
        correction = link.gather(
          robin_solver.solve(robin,
                             std::move(load),
                             {prediction.speed_tolerance *
                              std::sqrt(boundary.measure() / epsilon)},
                             robin_history));
      }
    else
      factorise_on(boundary, 1, stiffness, wetting_entries(boundary, stiffness))
        .solve_for_all(correction);

    motion.load = plane.together().apply_mass(correction);
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      motion.load[i] += prediction.load[i];
    return motion;
  }

  template <int dim>
  auto
  Corrector<dim>::step(const BackwardDifferences<dim> &formula,
                       const double                    end_time,
                       const Speeds &known) -> std::pair<Evaluation<dim>, Field>
  {
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const unsigned int   n_nodes  = boundary.n_nodes();
    follow(formula.predicted);

    // The nodes follow a carrying flow, and slide with the rest of the speed.
    const models::Flow<dim> flow =
      context.model.carrying_flow(end_time).value_or(
        models::Flow<dim>{Field(n_nodes), std::vector<double>(n_nodes)});
    std::vector<double> speeds;
    for (unsigned int i = 0; i < n_nodes; ++i)
      speeds.push_back(
        boundary.normals()[i] *
        ((formula.predicted[i] - formula.base[i]) / formula.gamma -
         flow.velocity[i]));

    models::Prediction prediction{
      boundary.together().apply_mass(speeds),
      formula.gamma,
      models::Prediction::damping_for(
        known.usual, boundary.diameter(), formula.gamma),
      known.tolerance};
    for (unsigned int i = 0; i < n_nodes; ++i)
      prediction.load[i] += flow.load[i];
    if (!formula.fields.empty())
      carry_field(formula, end_time);
    Evaluation<dim> end(boundary, correct(end_time, prediction), known.least);
    if (!formula.fields.empty())
      end.history.fields = field_on(context.mesh, end.state);

    for (unsigned int i = 0; i < n_nodes; ++i)
      speeds[i] = end.load[i] - flow.load[i];
    Field displacements =
      sliding_velocity(context.mesh, boundary.together().speeds_of(speeds));
    for (unsigned int i = 0; i < n_nodes; ++i)
      displacements[i] =
        formula.base[i] + formula.gamma * (displacements[i] + flow.velocity[i]);

    keep_contacts_on_wall(context.mesh, formula.predicted, displacements);

    return {std::move(end), std::move(displacements)};
  }

  template <int dim>
  auto
  Corrector<dim>::probe(FieldPast     field,
                        const double  end_time,
                        const double  step_size,
                        const Speeds &speeds) -> Field
  {
    const unsigned int n_nodes = context.mesh.plane_boundary().n_nodes();
    Field              velocity =
      step({{{}, 1, field}, 1, step_size, n_nodes}, end_time, speeds).second;
    for (Tensor<1, dim> &own : velocity)
      own /= step_size;

    // The stiff terms were on all of that velocity, and have bent it at the
    // ends.
    const NodalVector origin = context.mesh.positions();
    euler_step(velocity, field, end_time, step_size, speeds);
    context.mesh.move_to(origin);
    return velocity;
  }

  template <int dim>
  std::vector<double>
  Corrector<dim>::euler_step(Field        &velocity,
                             FieldPast    &field,
                             const double  end_time,
                             const double  step_size,
                             const Speeds &speeds)
  {
    BackwardDifferences<dim> formula(
      {{}, 1, field}, 1, step_size, velocity.size());
    for (std::size_t i = 0; i < velocity.size(); ++i)
      formula.predicted[i] = step_size * velocity[i];

    auto [end, displacements] = step(formula, end_time, speeds);
    for (std::size_t i = 0; i < velocity.size(); ++i)
      {
        velocity[i] = displacements[i] / step_size;
        displacements[i] -= formula.predicted[i];
      }
    follow(displacements);
    field = end.history.fields;
    return std::move(end.load);
  }

  template class Corrector<2>;
  template class Corrector<3>;
} // namespace comoving
