#include <comoving/base/format.h>
#include <comoving/driver/recorder.h>
#include <comoving/output/tables.h>

#include <deal.II/base/timer.h>
#include <deal.II/base/utilities.h>

#include <sys/resource.h>

namespace comoving
{
  namespace
  {
    /** Its record starts with the first pictures, which the Report keeps. */
    const std::string picture_output = "report";

    std::string
    progress_line(const Statistics &row, const int body_dim)
    {
      char text[200];
      std::snprintf(text,
                    sizeof(text),
                    "step %-5lu t = %-11.6g  dt = %-9.3g %s = %-12.8g |V| = "
                    "%-9.3g quality = %.2f",
                    row.step,
                    row.time,
                    row.step_size,
                    body_dim == 2 ? "area" : "volume",
                    row.enclosed_volume,
                    row.residual,
                    row.min_quality);
      return text;
    }

    std::map<std::string, double>
    costs_of(const SolverControls &controls, const MPI_Comm communicator)
    {
      std::map<std::string, double> costs;
      for (const auto &[name, work] :
           {std::pair("state", controls.state),
            std::pair("extension", controls.extension)})
        {
          costs[name + std::string("_solves")]     = work.n_solves;
          costs[name + std::string("_iterations")] = work.n_iterations;
          costs[name + std::string("_setups")]     = work.n_setups;
        }
      rusage usage{};
      getrusage(RUSAGE_SELF, &usage);
      costs["peak_bytes_per_rank"] =
        Utilities::MPI::max(1024. * usage.ru_maxrss, communicator);
      return costs;
    }

    /** What ends a search for a shape at rest shows only that it found none. */
    Failure
    as_failed_search(const Failure &failure)
    {
      const std::string what = failure.what();
      if (failure.status != Status::collision &&
          failure.status != Status::vanished &&
          failure.status != Status::singular &&
          failure.status != Status::not_converged)
        return failure;
      if (what.find("--resume") != std::string::npos)
        return {Status::not_converged,
                "No stationary shape was found. " + what};
      return {
        Status::not_converged,
        "No stationary shape was found. " +
          what.substr(0, (what + " ").find(". ")) +
          ". There may be none for these data; otherwise, start closer to it." +
          (what.find("Topology changes = true") != std::string::npos ?
             " If it has other parts, set Remeshing/Topology changes = true." :
             "")};
    }
  } // namespace

  template <int dim>
  Recorder<dim>::Recorder(const Services<dim>             &services,
                          Run<dim>                        &run,
                          Records                          records,
                          const std::optional<Checkpoint> &checkpoint)
    : services(services)
    , run(run)
    , records(std::move(records))
    , is_resumed(checkpoint.has_value())
    , report(services.root,
             services.directory,
             !run.settings().traits().has_time ? report::Clock::steps :
                                                 report::Clock::time)
    , last_checkpoint(std::chrono::steady_clock::now())
  {
    for (const auto &[name, plugin] : outputs::OutputRegistry<dim>::entries())
      {
        outputs[name] = plugin.create(services.root, services.directory);
        if (checkpoint)
          {
            const std::string record = checkpoint->record("output " + name);
            outputs[name]->load(name == picture_output ? report.load(record) :
                                                         record);
          }
      }
  }

  template <int dim>
  bool
  Recorder<dim>::may_write(const std::string &name, const bool is_check) const
  {
    const SchemeSettings  &scheme = run.settings();
    const outputs::Outlook outlook{
      is_check,
      services.settings.is_study(),
      Schedule(scheme, services.settings).most_snapshots()};
    return name == "statistics.csv" ||
           (name == "events.csv" && services.settings.changes_topology) ||
           Checkpoint::is_file_name(name) || report.may_write(name, outlook) ||
           std::any_of(outputs.begin(), outputs.end(), [&](const auto &output) {
             return output.second->may_write(name, outlook);
           });
  }

  template <int dim>
  bool
  Recorder<dim>::only_writes_files() const
  {
    return std::all_of(outputs.begin(), outputs.end(), [](const auto &output) {
      return output.second->only_writes_files();
    });
  }

  template <int dim>
  void
  Recorder<dim>::check()
  {
    for (const auto &output : outputs)
      output.second->check(run.state().mesh);
    report.draw_check();
  }

  template <int dim>
  void
  Recorder<dim>::observe(const Callback &callback)
  {
    const TimerOutput::Scope scope(services.timer, "Output");
    const Statistics        &row   = run.summary().history.back();
    const State<dim>         state = run.state();

    is_observed = false;
    services.log.step(progress_line(row, services.geometry.body_dimension()),
                      run.fraction_done());
    services.log.flush(services.directory);
    if (row.step > 0)
      services.directory.append("statistics.csv", statistics_line(row));
    if (state.n_events != n_written_events)
      write_events();
    for (const auto &output : outputs)
      output.second->observe(state);
    if (row.step == 0)
      report.draw_first();
    is_observed = true;

    if (callback)
      callback(state);
    if (row.step > 0 && is_checkpoint_due())
      write_checkpoint();
  }

  template <int dim>
  void
  Recorder<dim>::write_events()
  {
    n_written_events = run.summary().events.size();
    if (services.settings.changes_topology)
      services.directory.write("events.csv", events_csv(run.summary().events));
  }

  template <int dim>
  bool
  Recorder<dim>::is_checkpoint_due() const
  {
    const RunSettings &settings = services.settings;
    if (settings.checkpoint_steps > 0 &&
        run.summary().history.back().step % settings.checkpoint_steps == 0)
      return true;
    return settings.checkpoint_seconds > 0 &&
           seconds_since_checkpoint() >= settings.checkpoint_seconds;
  }

  template <int dim>
  double
  Recorder<dim>::seconds_since_checkpoint() const
  {
    const std::chrono::duration<double> age =
      std::chrono::steady_clock::now() - last_checkpoint;
    return Utilities::MPI::max(age.count(), services.communicator);
  }

  template <int dim>
  void
  Recorder<dim>::write_checkpoint()
  {
    run.save(records);
    for (const auto &[name, output] : outputs)
      records["output " + name] =
        (name == picture_output ? report.save() : "") + output->save();
    Checkpoint::write(services.directory,
                      run.state().mesh,
                      run.discretizer.current->evaluation.history.fields,
                      run.discretizer.current->model->first_field.get(),
                      records);
    last_checkpoint = std::chrono::steady_clock::now();
  }

  template <int dim>
  Summary
  Recorder<dim>::run_to_end(const Callback &callback)
  {
    const bool is_steady = !run.settings().traits().has_time;
    Failure    ending(is_steady ? Status::converged : Status::finished, "");
    try
      {
        is_observed = is_resumed;
        report.discard_if_unwanted();
        services.directory.write("statistics.csv",
                                 statistics_csv(run.summary().history));
        write_events();
        if (!is_resumed)
          observe(callback);
        while (run.advance())
          observe(callback);
      }
    catch (const Failure &failure)
      {
        ending = is_steady ? as_failed_search(failure) : failure;
      }

    Summary summary = run.summary();
    summary.status  = ending.status;
    summary.message = ending.what();
    summary.n_components =
      run.state().mesh.moving_boundary().components().size();
    summary.costs =
      costs_of(run.discretizer.solver_controls, services.communicator);
    return summary;
  }

  template <int dim>
  void
  Recorder<dim>::secure(Summary &summary)
  {
    // Less work than this is quicker done again.
    constexpr double seconds_at_stake = 10;
    if (seconds_since_checkpoint() > seconds_at_stake)
      keep_write_failure(summary, [&] { write_checkpoint(); });
  }

  template <int dim>
  void
  Recorder<dim>::finish(Summary &summary)
  {
    const TimerOutput::Scope scope(services.timer, "Output");
    const auto               checkpoint = [&] {
      if (is_observed)
        write_checkpoint();
    };

    // A signal may soon be followed by a kill.
    if (summary.status == Status::interrupted)
      keep_write_failure(summary, checkpoint);
    keep_write_failure(summary, [&] { write_events(); });
    for (const auto &output : outputs)
      keep_write_failure(summary,
                         [&] { output.second->finish(run.state(), summary); });
    keep_write_failure(summary, [&] { report.draw_page(); });
    keep_write_failure(summary, checkpoint);
  }

  void
  keep_write_failure(Summary &summary, const std::function<void()> &write)
  {
    try
      {
        write();
      }
    catch (const Failure &failure)
      {
        if (summary.status == Status::write_failure)
          return;
        summary.status = failure.status;
        summary.message +=
          (summary.message.empty() ? "" : " ") + std::string(failure.what());
      }
  }

  template class Recorder<2>;
  template class Recorder<3>;
} // namespace comoving
