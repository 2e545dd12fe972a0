#include <comoving/base/format.h>
#include <comoving/driver/run.h>
#include <comoving/driver/signals.h>
#include <comoving/driver/stability.h>
#include <comoving/output/tables.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/timer.h>

namespace comoving
{
  template <int dim>
  Run<dim>::Run(const Services<dim>             &services,
                const SchemeSettings            &wishes,
                const unsigned int               level,
                const Effort                    &effort,
                const std::optional<Checkpoint> &checkpoint)
    : solver_controls(services.root)
    , services(services)
    , planner(dim,
              wishes,
              services.geometry.named_sizes(),
              services.settings.is_study(),
              level,
              effort)
    , resolution(planner.resolution())
    , schedule(settings(), services.settings)
    , remesher(services, resolution)
    , endings(wishes.tolerance, wishes.name != SchemeSettings::Name::steady)
  {
    record.n_ranks = Utilities::MPI::n_mpi_processes(services.communicator);
    // The extrapolation amplifies the noise of the loads some fiftyfold.
    if (settings().name != SchemeSettings::Name::classic)
      solver_controls.data_tolerance = settings().tolerance / 100;
    try
      {
        if (checkpoint)
          resume(*checkpoint);
        else
          start();
      }
    catch (const Failure &failure)
      {
        throw InputError(
          (failure.status == Status::mesh_failure ?
             "The first mesh is not valid; try a smaller Mesh size. " :
             "") +
          std::string(failure.what()));
      }
  }

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  Run<dim>::discretize(std::unique_ptr<MovingMesh<dim>> mesh, const double time)
  {
    auto result = std::make_unique<Discretization<dim>>(std::move(mesh),
                                                        services.root,
                                                        settings(),
                                                        solver_controls,
                                                        services.timer,
                                                        time);
    if (!exact_solution)
      exact_solution.emplace(services.root,
                             result->evaluation.state.has_value());
    record.n_cells = result->mesh->n_cells();
    record.n_dofs  = result->mesh->n_nodes();
    record.degree  = result->mesh->degree();
    record.scheme  = to_string(settings().name);
    return result;
  }

  template <int dim>
  void
  Run<dim>::build_first_mesh(const EdgeLimits<dim> &limits)
  {
    current.reset();
    TimerOutput::Scope scope(services.timer, "Meshing");
    auto               mesh = std::make_unique<MovingMesh<dim>>(
      services.geometry.initial_mesh(resolution.mesh, limits),
      settings().degree,
      services.communicator);
    scope.stop();
    current = discretize(std::move(mesh), 0);
  }

  template <int dim>
  void
  Run<dim>::start()
  {
    build_first_mesh({});
    if (watches_stability())
      if (const auto ahead = instability_ahead(*current, settings().end_time))
        {
          planner.expect_instability(record.n_cells);
          resolution = planner.resolution();
          build_first_mesh(
            remesher.limits_for(current->mesh->moving_boundary(), *ahead));
        }

    // The mesh of a file is worn from the start if it misses the ripples.
    remesher.start_from(*current->mesh, {});
    endings.start_from(*current->mesh);
    next_step_size = current->scheme->first_step_size(current->evaluation);
    add_row(
      0, exact_solution->errors(*current->mesh, current->evaluation.state, 0));
  }

  template <int dim>
  bool
  Run<dim>::watches_stability() const
  {
    return settings().can_land() && !planner.is_unstable;
  }

  template <int dim>
  void
  Run<dim>::follow_stability()
  {
    const Instability &instability = current->evaluation.instability;
    if (const std::string warning = warning_about(instability);
        !warning.empty() && settings().name != SchemeSettings::Name::steady &&
        std::count(record.warnings.begin(), record.warnings.end(), warning) ==
          0)
      services.log.caution(record.warnings.emplace_back(warning));

    if (!watches_stability() ||
        !is_significant_growth(instability.fastest_growth,
                               settings().end_time - now().time))
      return;
    const SchemeSettings::Name old_scheme = settings().name;
    planner.expect_instability(record.n_cells);
    resolution = planner.resolution();
    if (!(services.settings.remeshing && remesh()) &&
        settings().name != old_scheme)
      current->start_scheme(
        settings(), solver_controls, services.timer, now().time);
    record.scheme = to_string(settings().name);
    services.log.note(describe_scheme());
  }

  template <int dim>
  std::string
  Run<dim>::describe_scheme() const
  {
    std::string text = "Scheme: " + to_string(settings().name);
    if (settings().can_land())
      text += " of order " + std::to_string(settings().order);
    if (settings().may_choose_scheme)
      text += planner.is_unstable ? ", chosen because the front is unstable" :
                                    ", chosen because no ripples grow much";
    return text + ".";
  }

  template <int dim>
  void
  Run<dim>::resume(const Checkpoint &checkpoint)
  {
    // Format 1 has no plan: it is the usual one, at the degree of its mesh.
    const Records numbers = unpack_pairs(checkpoint.record("numbers"));
    planner.base_degree   = checkpoint.degree();
    visit_numbers([&](const char *name, double &value) {
      if (const auto number = numbers.find(name); number != numbers.end())
        value = std::strtod(number->second.c_str(), nullptr);
    });
    resolution     = planner.resolution();
    next_step_size = settings().step_size.value_or(next_step_size);

    for (const Statistics &row :
         parse_statistics_csv(checkpoint.record("statistics")))
      add_row(row);
    if (settings().end_time < now().time)
      throw services.root.subsection("Time stepping")
        .error("End time",
               "the checkpoint is already at t = " + brief(now().time, 10) +
                 ". Give a later time, or start afresh with --overwrite.");

    current = discretize(checkpoint.restore_mesh<dim>(services.communicator),
                         now().time);
    current->evaluation.history = History<dim>::from_bytes(
      checkpoint.record("history"), current->mesh->moving_boundary().n_nodes());
  }

  template <int dim>
  void
  Run<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("next step size", next_step_size);
    visit("step seconds", step_seconds);
    const auto visit_whole = [&](const char *name, auto &number) {
      double value = number;
      visit(name, value);
      number = static_cast<std::decay_t<decltype(number)>>(value);
    };
    visit_whole("rejected steps", record.rejected_steps);
    visit_whole("remeshings", record.remeshings);
    visit_whole("unstable", planner.is_unstable);
    visit_whole("base degree", planner.base_degree);
    visit("aim", planner.effort.aim);
    remesher.visit_numbers(visit);
    endings.visit_numbers(visit);
  }

  template <int dim>
  void
  Run<dim>::save(Records &records)
  {
    Records numbers;
    visit_numbers([&](const char *name, double &value) {
      numbers[name] = all_digits(value);
    });
    records["numbers"]    = pack_pairs(numbers);
    records["statistics"] = statistics_csv(record.history);
    records["history"]    = current->evaluation.history.to_bytes();
  }

  template <int dim>
  void
  Run<dim>::add_row(const double time, const Errors &errors)
  {
    const Boundary<dim> &boundary = current->mesh->moving_boundary();
    add_row({record.history.size(),
             time,
             record.history.empty() ? 0 : time - now().time,
             boundary.enclosed_volume(),
             boundary.measure(),
             current->evaluation.residual,
             current->mesh->min_quality(),
             errors});
    if (!solver_controls.data_warning.empty() &&
        !std::exchange(has_warned_of_data, true))
      services.log.warn(solver_controls.data_warning);
  }

  template <int dim>
  void
  Run<dim>::add_row(const Statistics &row)
  {
    record.history.push_back(row);
    record.seconds_per_step = step_seconds / std::max(row.step, 1UL);
    for (const auto error : {&Errors::boundary, &Errors::l2, &Errors::h1})
      record.errors.*error = std::max(record.errors.*error, row.errors.*error);
  }

  template <int dim>
  bool
  Run<dim>::advance()
  {
    if (now().time >= settings().end_time)
      return false;
    const auto has_converged = [&] {
      return current->scheme->has_converged(current->evaluation);
    };
    if (has_converged() && !is_worn())
      return false;

    try
      {
        endings.check(*current->mesh, record.history);
      }
    catch (const Failure &ending)
      {
        throw with_advice(ending);
      }
    if (settings().maximum_steps &&
        now().step >= static_cast<unsigned long>(*settings().maximum_steps))
      throw Failure(settings().name == SchemeSettings::Name::steady ||
                        services.settings.is_study() ?
                      Status::not_converged :
                      Status::interrupted,
                    "The run has taken its Maximum steps. Raise them, and "
                    "continue with --resume.");

    follow_stability();
    if (is_worn() && !remesh() && has_converged())
      return false;
    step();
    return true;
  }

  template <int dim>
  bool
  Run<dim>::is_worn() const
  {
    return remesher.is_worn(*current->mesh, current->evaluation.instability);
  }

  template <int dim>
  bool
  Run<dim>::remesh()
  {
    try
      {
        TimerOutput::Scope scope(services.timer, "Meshing");
        auto               mesh =
          remesher.remesh(*current->mesh, current->evaluation.instability);
        History<dim> history = current->evaluation.history.transferred(
          current->mesh->moving_boundary().surface(),
          mesh->moving_boundary().surface());
        scope.stop();

        const double old_quality    = current->mesh->min_quality();
        current                     = discretize(std::move(mesh), now().time);
        current->evaluation.history = std::move(history);
        remesher.start_from(*current->mesh, current->evaluation.instability);
        remeshing_problem.clear();
        ++record.remeshings;
        services.log.note("Remeshed: " + std::to_string(record.n_cells) +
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

  template <int dim>
  bool
  Run<dim>::try_step(const double end_time)
  {
    MovingMesh<dim> &mesh      = *current->mesh;
    const double     step_size = end_time - now().time;
    NodalVector      origin    = mesh.positions();
    const auto       normals   = mesh.moving_boundary().normals();
    try
      {
        const Timer stopwatch;
        Trial<dim>  trial =
          current->scheme->step(current->evaluation, now().time, step_size);
        // A step that was cut short to land on a time does not lower the next.
        if (trial.next_step_size < step_size ||
            trial.next_step_size > next_step_size || !trial.end)
          next_step_size = trial.next_step_size;
        if (trial.end)
          {
            const TimerOutput::Scope scope(services.timer, "Look for contact");
            endings.check_trial(mesh, normals);
          }
        step_seconds += stopwatch.wall_time();

        if (!trial.end)
          {
            mesh.move_to(origin);
            return false;
          }

        const TimerOutput::Scope scope(services.timer, "Output");
        const Errors             errors =
          services.counts ?
                        exact_solution->errors(mesh, trial.end->state, end_time) :
                        Errors();
        current->evaluation = std::move(*trial.end);
        add_row(end_time, errors);
      }
    catch (const Failure &)
      {
        mesh.move_to(origin);
        throw;
      }

    endings.accept(mesh, now());
    combine(-1 / step_size, origin, 1 / step_size, mesh.positions());
    current->velocity.swap(origin);
    return true;
  }

  template <int dim>
  double
  Run<dim>::proposed_step_size() const
  {
    // A ripple far below the tolerance may become the pattern, so the error
    // control cannot be left to notice it.
    const double growth = current->evaluation.instability.fastest_growth;
    if (settings().step_size || growth == 0)
      return next_step_size;
    return std::min(next_step_size, resolution.growth_per_step / growth);
  }

  template <int dim>
  void
  Run<dim>::step()
  {
    const bool follows_data =
      !settings().step_size && settings().name != SchemeSettings::Name::steady;
    double cut_step = 0;
    for (unsigned int n_failures = 0;;)
      {
        stop_if_signalled(services.communicator);
        double end_time = schedule.end_of_step(now().time, proposed_step_size());
        if (const double proposed = end_time - now().time;
            follows_data && proposed > 0)
          if (const double longest =
                current->model->longest_step(now().time, proposed);
              longest < proposed)
            {
              cut_step = longest;
              end_time = now().time + longest;
            }
        const double stride =
          (end_time - now().time) * current->evaluation.speed;

        Failure symptom(Status::singular, "The step size has collapsed.");
        try
          {
            if (end_time > now().time && try_step(end_time))
              return;
          }
        catch (const Failure &failure)
          {
            if (failure.status == Status::interrupted)
              throw;
            symptom = failure;
            next_step_size =
              settings().step_size.value_or((end_time - now().time) / 4);
            ++n_failures;
          }
        ++record.rejected_steps;

        // Before a pulse, the speed at the start says nothing about the step.
        const bool is_in_pulse =
          cut_step > 0 && end_time - now().time > 1e-3 * cut_step;
        const bool is_stuck =
          settings().step_size || end_time - now().time < 1e-13 * now().time ||
          (!is_in_pulse &&
           stride < 1e-3 * settings().tolerance *
                      current->mesh->moving_boundary().surface().diameter());
        if (symptom.status != Status::invalid_data &&
            (is_stuck || n_failures > 1) &&
            remesher.could_help(*current->mesh) && remesh())
          continue;
        if (is_stuck)
          throw with_advice(
            endings.explain(*current->mesh, symptom, record.history));
      }
  }

  template <int dim>
  Failure
  Run<dim>::with_advice(const Failure &failure) const
  {
    std::string advice;
    if (failure.status == Status::mesh_failure ||
        failure.status == Status::solver_failure)
      {
        if (!remeshing_problem.empty())
          advice = " Remeshing failed too. " + remeshing_problem;
        if (settings().step_size)
          advice += settings().name == SchemeSettings::Name::classic ?
                      " Try a smaller Step size or a larger Epsilon." :
                      " Try Step size = auto.";
        else
          advice += " Try a smaller Mesh size.";
        if (!services.settings.remeshing)
          advice += " Remeshing/Enabled = true may help.";
      }
    if (failure.status == Status::singular && current->evaluation.state &&
        !current->model->is_implicit())
      advice = " Suction needs Surface tension: without it, even the mesh's "
               "own error grows into cusps.";
    return {failure.status, failure.what() + advice};
  }

  template <int dim>
  State<dim>
  Run<dim>::state() const
  {
    const std::optional<NodalVector> &u = current->evaluation.state;
    if (u)
      u->update_ghost_values();
    current->velocity.update_ghost_values();
    const bool is_snapshot =
      now().step == 0 ||
      schedule.is_snapshot(now().time - now().step_size, now().time);
    return {*current->mesh,
            u ? &*u : nullptr,
            current->velocity,
            now().step,
            now().time,
            record.remeshings,
            is_snapshot};
  }

  template <int dim>
  double
  Run<dim>::fraction_done() const
  {
    if (settings().name != SchemeSettings::Name::steady)
      return now().time / settings().end_time;
    const double fraction =
      std::log(now().residual / record.history.front().residual) /
      std::log(settings().tolerance);
    return fraction > 0 ? std::min(fraction, 1.) : 0;
  }

  template class Run<2>;
  template class Run<3>;
} // namespace comoving
