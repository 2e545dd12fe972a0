#include <comoving/base/format.h>
#include <comoving/driver/advice.h>
#include <comoving/driver/pace.h>
#include <comoving/driver/run.h>
#include <comoving/driver/stability.h>
#include <comoving/driver/surgery.h>

namespace comoving
{
  template <int dim>
  Run<dim>::Run(const Services<dim>             &services,
                const SchemeSettings            &wishes,
                const unsigned int               level,
                const Effort                    &effort,
                const std::optional<Checkpoint> &checkpoint)
    : discretizer(services, wishes, level, effort)
    , services(services)
    , schedule(wishes, services.settings)
    , endings(wishes.tolerance,
              wishes.traits().has_time,
              services.settings.changes_topology)
    , corners(settings())
    , topology(discretizer.resolution())
  {
    record.n_ranks = Utilities::MPI::n_mpi_processes(services.communicator);
    try
      {
        if (checkpoint)
          resume(*checkpoint);
        else
          start();
        take_stock();
      }
    catch (const Failure &failure)
      {
        const std::string &warning = discretizer.solver_controls.data_warning;
        throw InputError(
          (failure.status == Status::mesh_failure ?
             "The first mesh is not valid; try a smaller Mesh size. " :
             "") +
          std::string(failure.what()) +
          (warning.empty() ? "" : " See also " + warning));
      }
  }

  template <int dim>
  void
  Run<dim>::start()
  {
    discretizer.start();
    endings.start_from(*current().mesh);
    // With changes of topology, an end may come later.
    if (const auto doubt = models::doubt_about_angle(
          services.root, *current().mesh, current().model->has_contact_angle());
        doubt && (current().mesh->has_contact_line() ||
                  !services.settings.changes_topology))
      services.log.warn(*doubt);
    starts_with_corners = !current().mesh->moving_boundary().corners().empty();
    next_step_size = current().scheme->first_step_size(current().evaluation);
    exact_solution.emplace(services.root,
                           current().evaluation.state.has_value(),
                           current().mesh->n_phases() > 1);
    add_row(
      0,
      exact_solution->errors(*current().mesh, current().evaluation.state, 0));
  }

  template <int dim>
  void
  Run<dim>::take_stock()
  {
    record.n_cells    = current().mesh->n_cells();
    record.n_dofs     = current().mesh->n_nodes();
    record.degree     = current().mesh->degree();
    record.scheme     = settings().traits().name;
    record.remeshings = discretizer.n_remeshings;

    const auto is_new = [&](const std::string &warning) {
      return !warning.empty() && std::count(record.warnings.begin(),
                                            record.warnings.end(),
                                            warning) == 0;
    };
    std::vector<std::string> warnings = services.geometry.warnings();
    if (const std::string warning =
          warning_about(current().evaluation.instability);
        settings().traits().has_time && is_new(warning) &&
        !has_come_to_rest(record.history, settings().tolerance))
      warnings.push_back(warning);
    warnings.push_back(discretizer.solver_controls.data_warning);
    for (const auto &entry : discretizer.doubts)
      warnings.push_back(entry.second);

    // A plot would begin to show this share of the diameter.
    constexpr double notable_share = 1e-3;
    if (unrounded_distance >
        notable_share * current().mesh->moving_boundary().diameter())
      warnings.emplace_back(
        "Lambda opens a corner of the moving boundary, which ought to become "
        "an arc but stays sharp. Round the shape's corners, or set a small "
        "Surface tension.");

    for (const std::string &warning : warnings)
      if (is_new(warning))
        services.log.caution(record.warnings.emplace_back(warning));
  }

  template <int dim>
  void
  Run<dim>::add_row(const double time, const Errors &errors)
  {
    const Boundary<dim>   &boundary   = current().mesh->moving_boundary();
    const Evaluation<dim> &evaluation = current().evaluation;

    // The schemes that slide know only the plane curve of a body of revolution.
    const double residual =
      boundary.has_axis() && settings().traits().can_slide ?
        boundary.norm_of(transfer_load(
          current().mesh->plane_boundary(), boundary, evaluation.load)) :
        evaluation.residual;
    add_row({record.history.size(),
             time,
             record.history.empty() ? 0 : time - now().time,
             boundary.enclosed_volume(),
             boundary.measure(),
             residual,
             current().mesh->min_quality(),
             errors,
             current().mesh->domain_volume()});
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
      return current().scheme->has_converged(current().evaluation);
    };
    if (!topology.due.empty())
      change_topology(topology.due);
    const bool is_moved = pass_corners() || is_just_changed;
    if (!is_moved && has_converged() && !discretizer.is_worn(now().time))
      return false;

    try
      {
        if (!is_just_changed)
          endings.check(*current().mesh, record.history);
      }
    catch (const Failure &ending)
      {
        escape(ending);
      }
    require_steps_left();

    // What a cut stirs up lasts about as long as the cut is old.
    const auto cut =
      std::find_if(record.events.rbegin(),
                   record.events.rend(),
                   [](const Event &event) { return event.kind != "vanish"; });
    discretizer.follow_stability(now().time,
                                 cut == record.events.rend() ?
                                   settings().end_time :
                                   now().time - cut->time);
    if (discretizer.is_worn(now().time) && !discretizer.remesh(now().time) &&
        has_converged())
      return false;
    take_stock();
    step();
    take_stock();
    return true;
  }

  template <int dim>
  bool
  Run<dim>::change_topology(const std::vector<Site<dim>> &sites)
  {
    // A wider cut is easier to mesh.
    for (const double widening : {1., 3., 9.})
      {
        const Surgery<dim> surgery(current(), sites, now().time, widening);
        if (!surgery.has_changed)
          continue;
        const bool is_empty = surgery.boundary.moving.n_faces() == 0;
        if (!is_empty && !discretizer.remesh(now().time, surgery.boundary))
          {
            if (surgery.cuts.empty())
              break;
            continue;
          }

        services.log.note(surgery.events.empty() ? "A tip is blunted." :
                                                   surgery.boundary.news);
        record.events.insert(
          record.events.end(), surgery.events.begin(), surgery.events.end());
        std::stable_sort(
          record.events.begin(),
          record.events.end(),
          [](const Event &a, const Event &b) { return a.time < b.time; });
        if (is_empty)
          throw Failure(Status::vanished,
                        "Nothing is left of the moving boundary at t = " +
                          brief(record.events.back().time, 7) + ".");

        lasting_events  = record.events;
        is_just_changed = true;
        lead += surgery.lead;
        has_doubtful_events |=
          surgery.is_doubtful && settings().traits().has_time;
        topology.start_after(current(), surgery.cuts, !surgery.events.empty());
        endings.start_from(*current().mesh);
        endings.expect_short_steps();
        corners.longest_step = std::numeric_limits<double>::infinity();
        next_step_size =
          current().scheme->first_step_size(current().evaluation);
        take_stock();
        return true;
      }
    return false;
  }

  template <int dim>
  void
  Run<dim>::escape(const Failure &ending)
  {
    const std::vector<Site<dim>> sites =
      std::exchange(topology.last_resort, {});
    const double speed = current().mean_speed();
    if (ending.status == Status::not_converged || !change_topology(sites))
      throw with_advice(ending);

    // This part has gone before it was due.
    if (sites[0].kind == Site<dim>::Kind::part && settings().traits().has_time)
      {
        lead += sites[0].time_left * speed;
        has_doubtful_events = true;
      }
  }

  template <int dim>
  bool
  Run<dim>::pass_corners()
  {
    const std::optional<EditedBoundary<dim>> moved =
      corners.move_ends(current(), now().time);
    if (!moved)
      return false;
    if (!services.settings.remeshing)
      throw Failure(Status::mesh_failure,
                    moved->news +
                      " That takes a new mesh: set Remeshing/Enabled = true.");
    services.log.note(moved->news);
    endings.expect_short_steps();
    if (!discretizer.remesh(now().time, moved))
      throw with_advice({Status::mesh_failure, moved->news});
    return true;
  }

  template <int dim>
  void
  Run<dim>::require_steps_left() const
  {
    if (const auto most = settings().maximum_steps;
        most && now().step >= static_cast<unsigned long>(*most))
      throw !settings().traits().has_time ?
        ending_of_search(record.history) :
        Failure(services.settings.is_study() ? Status::not_converged :
                                               Status::interrupted,
                "The run has taken its Maximum steps. Raise them, and "
                "continue with --resume.");
    if (!settings().maximum_steps && !settings().step_size)
      refuse_to_crawl(record.history, settings().end_time);
  }

  template <int dim>
  Failure
  Run<dim>::with_advice(const Failure &failure) const
  {
    return {
      failure.status,
      failure.what() +
        advice_on(failure.status, discretizer, services.settings, now().time)};
  }

  template <int dim>
  State<dim>
  Run<dim>::state() const
  {
    const std::optional<NodalVector> &u = current().evaluation.state;
    if (u)
      u->update_ghost_values();
    current().velocity.update_ghost_values();
    const bool is_snapshot =
      now().step == 0 ||
      schedule.is_snapshot(now().time - now().step_size, now().time);
    return {*current().mesh,
            u ? &*u : nullptr,
            current().velocity,
            now().step,
            now().time,
            record.remeshings,
            is_snapshot,
            record.events.size()};
  }

  template <int dim>
  double
  Run<dim>::known_error() const
  {
    const double delay = settings().lag.delay();
    return unrounded_distance + lead +
           (delay > 0 ? delay * current().mesh->plane_boundary().maximum_of(
                                  current().evaluation.load) :
                        0);
  }

  template <int dim>
  double
  Run<dim>::fraction_done() const
  {
    if (settings().traits().has_time)
      return now().time / settings().end_time;
    const double fraction =
      std::log(now().residual / record.history.front().residual) /
      std::log(settings().tolerance);
    return fraction > 0 ? std::min(fraction, 1.) : 0;
  }

  template class Run<2>;
  template class Run<3>;
} // namespace comoving
