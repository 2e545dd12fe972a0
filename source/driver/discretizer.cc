#include <comoving/base/format.h>
#include <comoving/driver/discretizer.h>
#include <comoving/driver/stability.h>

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
  void
  Discretizer<dim>::discretize(std::unique_ptr<MovingMesh<dim>> mesh,
                               const double                     time)
  {
    if (std::exchange(planner.has_ends, mesh->has_sliding_nodes()) !=
        mesh->has_sliding_nodes())
      plan();
    current = std::make_unique<Discretization<dim>>(std::move(mesh),
                                                    services.root,
                                                    choices.scheme,
                                                    solver_controls,
                                                    services.timer,
                                                    time);
  }

  template <int dim>
  void
  Discretizer<dim>::build_first_mesh(const EdgeLimits<dim> &limits)
  {
    current.reset();
    TimerOutput::Scope    scope(services.timer, "Meshing");
    const CoarseMesh<dim> cells =
      services.geometry.initial_mesh(choices.mesh, limits);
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
    discretize(std::move(mesh), 0);
  }

  template <int dim>
  void
  Discretizer<dim>::start()
  {
    build_first_mesh({});
    if (watches_stability())
      if (const auto ahead =
            instability_ahead(*current, choices.scheme.end_time))
        {
          planner.expect_instability(current->mesh->n_cells());
          plan();
          build_first_mesh(
            remesher.limits_for(current->mesh->plane_boundary(), *ahead));
        }

    // The mesh of a file is worn from the start if it misses the ripples.
    remesher.start_from(*current->mesh, {});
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
    plan();

    discretize(checkpoint.restore_mesh(services.geometry.surroundings(),
                                       services.communicator),
               time);
    current->evaluation.history = History<dim>::from_bytes(
      checkpoint.record("history"), current->mesh->plane_boundary().n_nodes());
  }

  template <int dim>
  void
  Discretizer<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit_whole_number(visit, "remeshings", n_remeshings);
    visit_whole_number(visit, "unstable", planner.is_unstable);
    visit_whole_number(visit, "base degree", planner.base_degree);
    visit("aim", planner.effort.aim);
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
  Discretizer<dim>::follow_stability(const double time)
  {
    Assert(current, ExcNotInitialized());
    const auto is_significant = [&](const Instability &instability) {
      return is_significant_growth(instability.fastest_growth,
                                   choices.scheme.end_time - time);
    };
    // After a step of multistep, the drive includes that of surface tension.
    if (!watches_stability() ||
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
    History<dim> history = current->evaluation.history;
    current->start_scheme(
      choices.scheme, solver_controls, services.timer, time);
    current->evaluation.history = std::move(history);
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
      text += planner.is_unstable ? ", chosen because the front is unstable" :
              planner.has_ends    ? ", chosen because the front has ends" :
                                    ", chosen because no ripples grow much";
    return text + ".";
  }

  template <int dim>
  bool
  Discretizer<dim>::is_worn() const
  {
    return remesher.is_worn(*current->mesh, current->evaluation.instability);
  }

  template <int dim>
  bool
  Discretizer<dim>::could_remesh() const
  {
    return remesher.could_help(*current->mesh);
  }

  template <int dim>
  bool
  Discretizer<dim>::remesh(const double                         time,
                           const std::optional<MovedEnds<dim>> &moved)
  {
    try
      {
        TimerOutput::Scope  scope(services.timer, "Meshing");
        const Surface<dim> &moving = current->mesh->plane_boundary().surface();
        auto                mesh   = remesher.remesh(
          *current->mesh,
          current->evaluation.instability,
          moved ? moved->moving : moving,
          moved ? moved->fixed : current->mesh->fixed_boundary().surface());
        // An end that is stopped or turned has no use for its past.
        History<dim> history = moved ?
                                 History<dim>() :
                                 current->evaluation.history.transferred(
                                   moving, mesh->plane_boundary().surface());
        scope.stop();

        const double old_quality = current->mesh->min_quality();
        discretize(std::move(mesh), time);
        current->evaluation.history = std::move(history);
        remesher.start_from(*current->mesh, current->evaluation.instability);
        remeshing_problem.clear();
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
