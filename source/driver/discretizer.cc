#include <comoving/base/format.h>
#include <comoving/driver/discretizer.h>
#include <comoving/driver/first_layer.h>
#include <comoving/driver/last_flux.h>
#include <comoving/driver/stability.h>
#include <comoving/mesh/field_transfer.h>

#include <deal.II/base/timer.h>

namespace comoving
{
  template <int dim>
  Discretizer<dim>::Discretizer(const Services<dim>  &services,
                                const SchemeSettings &wishes,
                                const unsigned int    level,
                                const Effort         &effort)
    : solver_controls(services.root)
    , services(services)
    , planner(dim,
              wishes,
              services.geometry.named_sizes(),
              services.settings.is_study(),
              level,
              effort)
    , remesher(services, choices)
  {
    planner.keeps_given_tolerance =
      services.settings.aim && !services.settings.accuracy;
    planner.is_star          = services.geometry.starts_as_star();
    planner.changes_topology = services.settings.changes_topology;
    plan();
  }

  template <int dim>
  void
  Discretizer<dim>::plan()
  {
    choices = planner.resolution();
    // Extrapolation amplifies the noise of the loads some fiftyfold.
    constexpr double margin_for_noise = 100;
    if (choices.scheme.traits().controls_error)
      solver_controls.data_tolerance =
        choices.scheme.tolerance / margin_for_noise;
  }

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  Discretizer<dim>::discretize(std::unique_ptr<MovingMesh<dim>> mesh,
                               const double                     time,
                               Inheritance<dim>                 past)
  {
    planner.has_ends       = mesh->has_sliding_nodes();
    planner.has_both_sides = mesh->n_phases() > 1;
    plan();
    auto next = std::make_unique<Discretization<dim>>(
      std::move(mesh), services.root, solver_controls, time, std::move(past));
    planner.has_field = next->model->carries_field();
    plan();
    next->start_scheme(choices.scheme, solver_controls, services.timer, time);
    return next;
  }

  template <int dim>
  Inheritance<dim>
  Discretizer<dim>::inheritance_for(const MovingMesh<dim> &mesh,
                                    const double           time,
                                    const bool             keeps_past) const
  {
    const History<dim> &old = current->evaluation.history;
    Inheritance<dim>    past{{}, nullptr, current->memory};
    if (keeps_past)
      past.history = old.transferred(current->mesh->plane_boundary().surface(),
                                     mesh.plane_boundary().surface());
    past.history.fields =
      transferred(old.latest_fields(past.history.moments.size() + 1),
                  *current->mesh,
                  mesh,
                  *current->model,
                  time);
    if (current->model->first_field && time < choices.scheme.lag.end())
      past.first_field = std::make_shared<NodalVector>(transfer_fields(
        *current->mesh, {*current->model->first_field}, mesh)[0]);
    return past;
  }

  template <int dim>
  void
  Discretizer<dim>::build_first_mesh(const EdgeLimits<dim> &limits)
  {
    current.reset();
    TimerOutput::Scope scope(services.timer, "Meshing");
    CoarseMesh<dim>    cells =
      services.geometry.initial_mesh(choices.mesh, limits);
    planner.has_many_cells = services.geometry.last_mesh().has_split_tetrahedra;
    // A star that needs them cannot afford the degree of a few blocks.
    if (planner.resolution().scheme.degree != choices.scheme.degree)
      {
        plan();
        cells = services.geometry.initial_mesh(choices.mesh, limits);
      }
    doubts["shape"] = services.geometry.last_mesh().doubt;
    if (const auto place = cells.find_part_without_moving_boundary())
      {
        const bool has_file = services.geometry.named_sizes().file;
        throw services.root.subsection("Geometry")
          .subsection("Fixed boundary")
          .error(has_file ? "Groups" : "Shape",
                 "the part of the fixed boundary near " + brief(*place) +
                   " lies outside the fluid: it encloses a region that the "
                   "moving boundary does not bound. Remove that part, or " +
                   (has_file ? "let some of its faces move." :
                               "move it into the domain."));
      }
    auto mesh = std::make_unique<MovingMesh<dim>>(
      cells, choices.scheme.degree, services.communicator);
    scope.stop();
    if (mesh->has_sliding_nodes() && !choices.scheme.traits().can_slide)
      throw services.root.subsection("Time stepping")
        .error("Scheme",
               choices.scheme.traits().name +
                 " holds all nodes of the fixed boundary, so the moving one "
                 "cannot end on a wall or on the axis. Set Scheme = auto.");
    if (mesh->n_phases() > 1 && !choices.scheme.traits().can_slide)
      throw services.root.subsection("Time stepping")
        .error("Scheme",
               choices.scheme.traits().name +
                 " has one phase only. With Both sides, set Scheme = auto.");
    current = discretize(std::move(mesh), 0, {});
  }

  template <int dim>
  void
  Discretizer<dim>::start()
  {
    build_first_mesh({});
    const std::optional<Instability> ahead =
      watches_stability() ?
        instability_ahead(*current, choices.scheme.end_time) :
        std::nullopt;
    EdgeLimits<dim> limits;
    if (ahead)
      {
        planner.expect_instability(current->mesh->n_cells());
        plan();
        limits = remesher.limits_for(current->mesh->plane_boundary(), *ahead);
        build_first_mesh(limits);
      }
    if (planner.has_field)
      follow_first_layer(std::move(limits));

    // The mesh of a file is worn from the start if it misses the ripples.
    remesher.start_from(*current->mesh, {});
  }

  template <int dim>
  void
  Discretizer<dim>::follow_first_layer(EdgeLimits<dim> limits)
  {
    const auto       layer = current->model->initial_layer();
    const NamedSizes named = services.geometry.named_sizes();
    if (layer && !named.file && !named.size && !named.uniform &&
        !services.settings.is_study())
      planner.longest_edge = edge_for(*layer,
                                      current->mesh->plane_boundary().surface(),
                                      choices.scheme.end_time,
                                      effort());
    plan();
    if (std::isfinite(planner.longest_edge))
      {
        for (const EdgeLimit<dim> &limit :
             remesher.limits_for(current->mesh->plane_boundary(), {}))
          limits.push_back(limit);
        build_first_mesh(limits);
      }

    planner.lag = lag_for(layer,
                          current->mesh->plane_boundary().surface(),
                          choices.scheme,
                          effort());
    plan();
    current->start_scheme(choices.scheme, solver_controls, services.timer, 0);
    if (layer && services.counts)
      services.log.note("The initial value disagrees with the moving boundary, "
                        "which is less accurate until t = " +
                        brief(planner.lag.end(), 2) + ".");
  }

  template <int dim>
  void
  Discretizer<dim>::resume(const Checkpoint    &checkpoint,
                           const NumberVisitor &read_numbers,
                           const double         time)
  {
    // Format 1 has no plan: it is the usual one, at the degree of its mesh.
    planner.base_degree = checkpoint.degree();
    planner.effort      = {};
    visit_numbers(read_numbers);
    doubts = unpack_pairs(checkpoint.record("doubts"));
    plan();

    auto mesh = checkpoint.restore_mesh(services.geometry.surroundings(),
                                        services.communicator);
    History<dim> history = History<dim>::from_bytes(
      checkpoint.record("history"), mesh->plane_boundary().n_nodes());
    history.fields = checkpoint.restore_fields(*mesh);
    if (!history.fields.empty() &&
        history.fields.size() <= history.moments.size())
      throw InputError("The checkpoint lacks the past of its field. Start "
                       "afresh with --overwrite.");
    Inheritance<dim> past{std::move(history),
                          checkpoint.restore_first_field(*mesh),
                          unpack_pairs(checkpoint.record("memory"))};
    current = discretize(std::move(mesh), time, std::move(past));
  }

  template <int dim>
  void
  Discretizer<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit_whole_number(visit, "remeshings", n_remeshings);
    visit_whole_number(visit, "unstable", planner.is_unstable);
    visit_whole_number(visit, "many cells", planner.has_many_cells);
    visit_whole_number(visit, "base degree", planner.base_degree);
    visit("aim", planner.effort.aim);
    visit("lag duration", planner.lag.duration);
    visit("lag stretch", planner.lag.stretch);
    visit("lag depth", planner.lag.depth);
    visit("longest edge", planner.longest_edge);
    remesher.visit_numbers(visit);
  }

  template <int dim>
  bool
  Discretizer<dim>::watches_stability() const
  {
    return choices.scheme.traits().can_land && !planner.is_unstable;
  }

  template <int dim>
  void
  Discretizer<dim>::follow_stability(const double time,
                                     const double most_duration)
  {
    Assert(current, ExcNotInitialized());
    const auto is_significant = [&](const Instability &instability) {
      return is_significant_growth(
        instability.fastest_growth,
        std::min(choices.scheme.end_time - time, most_duration));
    };
    // After a step of multistep, the drive includes that of surface tension.
    if (!watches_stability() || time < choices.scheme.lag.end() ||
        !is_significant(current->evaluation.instability) ||
        !is_significant(instability_at(*current, time)))
      return;

    planner.expect_instability(current->mesh->n_cells());
    plan();
    services.log.note("Ripples can now grow, so the next mesh has degree " +
                      std::to_string(choices.scheme.degree) + ". " +
                      describe_scheme());
    if (services.settings.remeshing && remesh(time))
      return;
    current->start_scheme(
      choices.scheme, solver_controls, services.timer, time);
  }

  template <int dim>
  std::string
  Discretizer<dim>::describe_scheme() const
  {
    const SchemeSettings &scheme = choices.scheme;
    std::string           text   = "Scheme: " + scheme.traits().name;
    if (scheme.traits().can_land)
      text += " of order " + std::to_string(scheme.order);
    if (scheme.may_choose_scheme && !scheme.step_size)
      text +=
        planner.is_unstable    ? ", chosen because the front is unstable" :
        planner.has_ends       ? ", chosen because the front has ends" :
        planner.has_both_sides ? ", chosen because there are two phases" :
        planner.has_field      ? ", chosen because the model carries a field" :
        planner.changes_topology ? ", chosen because the topology may change" :
        planner.has_many_cells ? ", chosen because the shape takes many cells" :
                                 ", chosen because no ripples grow much";
    return text + ".";
  }

  template <int dim>
  bool
  Discretizer<dim>::is_worn(const double time) const
  {
    // A new mesh would chase the roughness that a first layer leaves for a
    // while.
    return time < choices.scheme.lag.end() ?
             remesher.is_distorted(*current->mesh) :
             remesher.is_worn(*current->mesh, current->evaluation.instability);
  }

  template <int dim>
  bool
  Discretizer<dim>::could_remesh() const
  {
    return remesher.could_help(*current->mesh);
  }

  template <int dim>
  void
  Discretizer<dim>::settle_accounts(Discretization<dim> &next,
                                    const double         afterlife,
                                    const double         time)
  {
    if (FieldPast &fields = next.evaluation.history.fields; !fields.empty())
      fields = with_heat(fields,
                         heat_of(current->evaluation.history.fields,
                                 *current->mesh,
                                 *current->model,
                                 time),
                         *next.mesh,
                         *next.model,
                         time);
    else if (afterlife > 0 && choices.scheme.traits().has_time)
      {
        add_last_flux(*current, next, afterlife, solver_controls);
        next.evaluation = next.scheme->evaluate_after({}, time);
      }
  }

  template <int dim>
  bool
  Discretizer<dim>::remesh(const double                              time,
                           const std::optional<EditedBoundary<dim>> &moved)
  {
    try
      {
        TimerOutput::Scope scope(services.timer, "Meshing");
        auto [mesh, shift] = remesher.remesh(
          *current->mesh,
          current->evaluation.instability,
          moved ? *moved :
                  EditedBoundary<dim>{current->mesh->plane_boundary().surface(),
                                      current->mesh->fixed_boundary().surface(),
                                      {}});
        // An end that is stopped or turned has no use for its past.
        Inheritance<dim> past = inheritance_for(*mesh, time, !moved);
        scope.stop();

        const double old_quality = current->mesh->min_quality();
        auto         next = discretize(std::move(mesh), time, std::move(past));
        if (moved && moved->afterlife)
          settle_accounts(*next, *moved->afterlife, time);
        // This comes last, as the accounts shift the boundary values too.
        if (FieldPast &fields = next->evaluation.history.fields;
            time > 0 && !fields.empty())
          fields = settled(fields,
                           *next->mesh,
                           *next->model,
                           time,
                           choices.scheme.lag.at(time));
        current = std::move(next);
        remesher.start_from(*current->mesh, current->evaluation.instability);
        remeshing_problem.clear();
        if (doubts["shape"].empty())
          doubts["shape"] = services.geometry.last_mesh().doubt;
        if (const double share =
              shift / current->mesh->plane_boundary().scale();
            dim == 3 && share > choices.event_tolerance &&
            doubts["shift"].empty())
          doubts["shift"] =
            "A remeshing has moved the boundary by " + brief(share, 2) +
            " of its size, which is more than the Tolerance, and later ones "
            "may too. If that matters, raise Cells per turn or Degree.";
        ++n_remeshings;
        services.log.note(
          "Remeshed: " + std::to_string(current->mesh->n_cells()) +
          " cells, quality " + brief(old_quality, 2) + " -> " +
          brief(current->mesh->min_quality(), 2) + ".");
        return true;
      }
    catch (const Failure &failure)
      {
        remesher.postpone(*current->mesh, current->evaluation.instability);
        if (std::exchange(remeshing_problem, failure.what()).empty())
          services.log.note("The old mesh stays. " + remeshing_problem);
        return false;
      }
  }

  template class Discretizer<2>;
  template class Discretizer<3>;
} // namespace comoving
