#include <comoving/schemes/substeps.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/timer.h>

#include <numeric>

namespace comoving
{
  template <int dim>
  Substeps<dim>::Substeps(const SchemeContext<dim> &context)
    : substep(context, context.settings.order)
    , context(context)
    , flow_extension(context.mesh, context.solver_controls)
  {
    if (needs_corrector(context))
      corrector.emplace(context);
  }

  template <int dim>
  void
  Substeps<dim>::prepare(const Evaluation<dim> &new_start,
                         const double           time,
                         const double           size,
                         const double           least,
                         Tolerance              new_tolerance)
  {
    start       = &new_start;
    start_time  = time;
    step_size   = size;
    least_speed = least;
    tolerance   = std::move(new_tolerance);
    origin.reinit(context.mesh.positions(), true);
    origin.copy_locally_owned_data_from(context.mesh.positions());
    if (corrector)
      {
        const double tau = step_size / context.settings.order;
        damping          = {start->speed, 0};
        corrector->prepare();
        first_velocity =
          corrector->probe(start->history.fields,
                           time + tau,
                           tau,
                           {least_speed, least_speed, tolerance(start->speed)});
        return;
      }

    damping = substep.curvature_damping(*start, step_size);
    if (context.model.is_implicit())
      {
        // This load damps short ripples too little to make up for sliding.
        damping.c =
          substep.implicit_speed(*start, time, step_size, least_speed);
        damping.beta += step_size * damping.c * damping.c;
      }
    choose_frame();
  }

  template <int dim>
  void
  Substeps<dim>::choose_frame()
  {
    // Nodes that stay behind a flow along the boundary pass its ripples on
    // explicitly. The usual damping makes up for a slow one.
    constexpr double slow_slip = 0.2, slow_drift = 1.5;
    double           slip = 0;
    if (const auto flow = context.model.carrying_flow(start_time))
      for (unsigned int i = 0; i < flow->velocity.size(); ++i)
        {
          const Tensor<1, dim> &normal =
            context.mesh.plane_boundary().normals()[i];
          const Tensor<1, dim> &velocity = flow->velocity[i];
          slip                           = std::max(
            slip,
            (velocity - velocity * normal / normal.norm_square() * normal)
              .norm());
        }
    follows_flow = slip > slow_slip * damping.c;

    if (follows_flow)
      flow_extension.renew_if_stale();
    else if (start->drift_speed > slow_drift * start->speed)
      {
        // Which way this drift goes is not known.
        const double c = 2 * start->drift_speed;
        damping.beta =
          context.model.curvature_coefficient() + step_size * c * c;
        damping.c = c;
      }
  }

  template <int dim>
  std::optional<models::Flow<dim>>
  Substeps<dim>::followed_flow(const double time) const
  {
    return follows_flow ? context.model.carrying_flow(time) : std::nullopt;
  }

  template <int dim>
  std::vector<double>
  Substeps<dim>::load_in_frame(const std::optional<models::Flow<dim>> &flow,
                               const double                            time,
                               const double                            tau,
                               const Evaluation<dim> *known) const
  {
    // The implicit terms must not act on the part that the nodes follow.
    if (flow && context.model.is_implicit())
      {
        const TimerOutput::Scope scope(context.timer, "Model");
        if (auto carried = context.model.corrected_motion(
              time, {flow->load, tau, damping.c, tolerance(damping.c)}))
          return std::move(carried->load);
      }
    return substep.load(time, tau, damping.c, tolerance(damping.c), known);
  }

  template <int dim>
  void
  Substeps<dim>::add_substep(Sequence              &sequence,
                             const double           time,
                             const double           tau,
                             const Evaluation<dim> *known)
  {
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const auto           flow     = followed_flow(time);
    std::vector<double>  load     = load_in_frame(flow, time, tau, known);
    sequence.speeds.push_back(boundary.nodal_values(load));

    if (flow)
      {
        for (unsigned int i = 0; i < load.size(); ++i)
          {
            load[i] -= flow->load[i];
            sequence.inflow += tau * boundary.weights()[i] *
                               (boundary.normals()[i] * flow->velocity[i]);
          }
        // Extrapolation amplifies the errors of the cells some hundredfold.
        constexpr double         extension_tolerance = 1e-8;
        const TimerOutput::Scope scope(context.timer, "Extension");
        combine(1,
                sequence.displacement,
                tau,
                flow_extension.extend(flow->velocity, extension_tolerance));
      }
    combine(1,
            sequence.displacement,
            tau,
            substep.velocity(load, tau, damping, tolerance(damping.c)));
    sequence.inflow += tau * std::accumulate(load.begin(), load.end(), 0.);
  }

  template <int dim>
  typename Substeps<dim>::Sequence
  Substeps<dim>::run_comoving(const unsigned int n)
  {
    const double tau = step_size / n;
    Sequence     sequence{NodalVector(origin.get_partitioner())};
    for (unsigned int j = 0; j < n; ++j)
      {
        context.poll();
        // The first sequence has one substep, and leaves the mesh at the
        // origin.
        if (j > 0 || n > 2)
          {
            NodalVector positions = sequence.displacement;
            combine(1, positions, 1, origin);
            context.move_mesh(positions);
          }
        add_substep(
          sequence, start_time + j * tau, tau, j == 0 ? start : nullptr);
      }
    return sequence;
  }

  template <int dim>
  typename Substeps<dim>::Sequence
  Substeps<dim>::run_corrected(const unsigned int n)
  {
    auto                 velocity = first_velocity;
    const Boundary<dim> &boundary = context.mesh.plane_boundary();
    const double         tau      = step_size / n;
    double               speed    = least_speed;
    for (const Tensor<1, dim> &own : velocity)
      speed = std::max(speed, own.norm());

    context.move_mesh(origin);
    Sequence sequence{{},
                      0,
                      {boundary.nodal_values(start->load)},
                      start->history.latest_fields(1)};
    for (unsigned int j = 1; j <= n; ++j)
      {
        context.poll();
        const std::vector<double> load =
          corrector->euler_step(velocity,
                                sequence.field,
                                start_time + j * tau,
                                tau,
                                {speed, speed, tolerance(speed)});
        sequence.speeds.push_back(boundary.nodal_values(load));
        sequence.inflow += tau * std::accumulate(load.begin(), load.end(), 0.);
      }
    sequence.displacement = context.mesh.positions();
    combine(1, sequence.displacement, -1, origin);
    return sequence;
  }

  template <int dim>
  typename Substeps<dim>::Sequence
  Substeps<dim>::run(const unsigned int n)
  {
    Assert(start != nullptr, ExcNotInitialized());
    return corrector ? run_corrected(n) : run_comoving(n);
  }

  template <int dim>
  std::vector<double>
  Substeps<dim>::speeds_at(const double           time,
                           const Evaluation<dim> *known) const
  {
    return context.mesh.plane_boundary().nodal_values(load_in_frame(
      followed_flow(time), time, step_size / context.settings.order, known));
  }


  template class Substeps<2>;
  template class Substeps<3>;
} // namespace comoving
