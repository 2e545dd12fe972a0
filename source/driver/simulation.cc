#include <comoving/base/format.h>
#include <comoving/driver/error_control.h>
#include <comoving/driver/input_files.h>
#include <comoving/driver/recorder.h>
#include <comoving/driver/resumption.h>
#include <comoving/driver/signals.h>
#include <comoving/driver/simulation.h>
#include <comoving/driver/study.h>
#include <comoving/models/contact_angle.h>
#include <comoving/output/tables.h>

#include <deal.II/base/timer.h>

#include <sstream>

namespace comoving
{
  namespace
  {
    /** In place of `parameters.prm`, if that is an input. */
    const std::string other_parameters_name = "parameters-in-force.prm";

    /** The checkpoint's record that tells a trial from a run that counts. */
    const std::string search_record = "search";

    ParameterSource
    with_default_dimension(ParameterSource source, const int dim)
    {
      source.assignments.insert(
        source.assignments.begin(),
        {{"Dimension"}, std::to_string(dim), "the program", {}});
      return source;
    }

    OutputDirectory::Mode
    mode_for(const Start start)
    {
      if (start == Start::fresh)
        return OutputDirectory::Mode::fresh;
      return start == Start::resume ? OutputDirectory::Mode::resume :
                                      OutputDirectory::Mode::overwrite;
    }

    Progress
    progress_on(Log &log)
    {
      return {[&log](const std::string &line) { log.note(line); },
              [&log](const std::string &line) { log.warn(line); },
              stop_reading_if_signalled};
    }

    std::string
    counted(const std::uint64_t count, const std::string &noun)
    {
      return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
    }

    std::string
    mesh_line(const Summary &summary)
    {
      return counted(summary.n_cells, "cell") + " of degree " +
             std::to_string(summary.degree) + ", " +
             counted(summary.n_dofs, "node") + ", on " +
             counted(summary.n_ranks, "rank") + ".";
    }

    std::string
    ending_line(const Summary &summary, const int body_dim)
    {
      const Statistics &last = summary.history.back();
      std::string       line = "Status: " + to_string(summary.status);
      if (summary.status != Status::converged &&
          summary.status != Status::not_converged)
        line += " at t = " + brief(last.time, 6);
      line += (body_dim == 2 ? ". Area " : ". Volume ") +
              brief(last.enclosed_volume, 7);
      if (summary.errors.boundary)
        line += ", boundary error " + brief(*summary.errors.boundary, 3);
      return line + ".";
    }

    std::string
    estimate_line(const double error, const double diameter)
    {
      return "Estimated error of the last boundary: " + brief(error, 2) +
             ", which is " + brief(error / diameter, 2) + " of its diameter.";
    }
  } // namespace

  template <int dim>
  struct Simulation<dim>::Implementation
  {
    Implementation(const ParameterSource &source,
                   const MPI_Comm         communicator,
                   const Start            start)
      : parameters(with_default_dimension(source, dim),
                   declare_all_parameters,
                   communicator)
      , scheme_settings(checked_root(), dim)
      , settings(parameters.root(), scheme_settings)
      , log(communicator, settings.verbosity)
      , timer(timing_table, TimerOutput::never, TimerOutput::wall_times)
      , geometry(parameters.root(),
                 scheme_settings.degree,
                 communicator,
                 progress_on(log),
                 models::wall_data<dim>(parameters.root()),
                 settings.changes_topology)
      , input_files(parameters, geometry.input_files(), communicator)
      , directory(settings.directory, mode_for(start), communicator)
      , services{parameters.root(),
                 settings,
                 geometry,
                 directory,
                 log,
                 timer,
                 communicator}
      , study(scheme_settings, settings)
    {
      log.note("comoving " COMOVING_VERSION);
      directory.protect(source.files);
      directory.protect(input_files.paths());
      if (start == Start::resume)
        {
          Checkpoint::adopt_files(directory);
          checkpoint = checkpoint_to_resume(
            directory, parameters, settings.is_study(), log);
        }
      is_resumed = checkpoint.has_value();
      if (!checkpoint)
        return;
      input_files.require_unchanged(*checkpoint, log);
      study.rows       = parse_study_csv(checkpoint->record("study"));
      has_changed_data = changes_the_problem(*checkpoint, parameters);
      if (has_changed_data && settings.accuracy)
        throw parameters.root()
          .subsection("Error control")
          .error("Accuracy",
                 "the model's data have changed since the run began, so no "
                 "other run "
                 "can check it. Set Accuracy = none, or start afresh with "
                 "--overwrite.");
    }

    Section
    checked_root() const
    {
      if (parameters.dimension() != dim)
        throw parameters.root().error("Dimension",
                                      "this program runs in " +
                                        std::to_string(dim) + " dimensions.");
      return parameters.root();
    }

    /** Sets up the next run of the study, and writes nothing. */
    void
    prepare(const std::optional<Effort> &effort = {})
    {
      recorder.reset();
      run.reset();
      run.emplace(
        services,
        study.next_settings(),
        study.next_level(),
        effort.value_or(Effort{settings.aim.value_or(Effort::usual_aim)}),
        checkpoint);

      Records records  = parameter_records(parameters, has_changed_data);
      records["study"] = study_csv(study.rows);
      input_files.save(records);
      recorder.emplace(services, *run, std::move(records), checkpoint);
    }

    void
    validate(const bool is_check)
    {
      // The finest mesh is the one that may not fit.
      if (settings.n_levels > 1)
        geometry.initial_mesh({settings.n_levels - 1});
      prepare();

      // People edit the parameters of one run to make the next.
      if (directory.is_input(parameters_name))
        parameters_name = other_parameters_name;
      directory.refuse_clashes(
        [this, is_check](const std::string &name) {
          return name == "summary.json" || name == "log.txt" ||
                 name == parameters_name ||
                 (name == "study.csv" && settings.is_study()) ||
                 (recorder && recorder->may_write(name, is_check));
        },
        {outputs::snapshot_folder});
      for (const std::string &origin : parameters.unused_entries())
        log.warn(origin + " has no effect in this run.");
      if (settings.accuracy >= 1)
        log.warn(
          parameters.root().subsection("Error control").origin("Accuracy") +
          ": this allows an error as large as the boundary. For six digits, "
          "give 1e-6.");
    }

    void
    begin_output()
    {
      try
        {
          directory.begin_run();
          if (checkpoint)
            checkpoint->make_newest(directory);
          if (parameters_name == other_parameters_name)
            log.note("parameters.prm is an input, so the parameters in force "
                     "go to " +
                     parameters_name + ".");
          else
            directory.discard(other_parameters_name);
          directory.write(parameters_name, parameters.as_file(false));
          directory.reserve("log.txt");
        }
      catch (const Failure &failure)
        {
          throw InputError(
            failure.what() +
            std::string(" Make room, or choose another Output/Directory."));
        }
    }

    /** Whether to estimate the error of the run that is about to start. */
    bool
    wants_estimate() const
    {
      // Beyond this, the user should decide whether to wait half as long again.
      constexpr std::uint64_t most_nodes = 200'000;
      return settings.accuracy || settings.estimate.value_or(
                                    scheme_settings.traits().controls_error &&
                                    !settings.is_study() && !is_resumed &&
                                    run->summary().n_dofs <= most_nodes);
    }

    bool
    can_discard_run() const
    {
      return !callback && recorder->only_writes_files();
    }

    /** Makes trials for `Accuracy`, and prepares the one that is to be seen. */
    void
    prepare_trial(ErrorControl<dim> &control, const bool can_discard)
    {
      checkpoint.reset();
      recorder.reset();
      run.reset();
      const Effort effort = control.search(can_discard);
      log.is_on_trial     = control.is_searching();
      try
        {
          prepare(effort);
        }
      catch (const InputError &)
        {
          if (!control.is_searching())
            throw;
          // Another resolution may have a first mesh.
          prepare_trial(control, false);
        }
    }

    /** Takes the prepared run to its end, and shows it to the outputs. */
    Summary
    record_run(const bool is_estimated)
    {
      if (settings.is_study())
        log.note("\n" + study.next_title());
      log.note((checkpoint ?
                  "Resuming at t = " + brief(run->state().time, 6) + " with " :
                  "") +
               mesh_line(run->summary()));
      log.note(run->discretizer.describe_scheme());
      checkpoint.reset();

      Summary summary = recorder->run_to_end(callback);
      if (is_estimated && summary.succeeded() && has_changed_data)
        log.warn("There is no error estimate, as the model's data have changed "
                 "since the run began.");
      else if (is_estimated && summary.succeeded())
        {
          recorder->secure(summary);
          log.note("Estimating the error, by a run at another resolution.");
        }
      return summary;
    }

    /** As record_run(), for the run that the search for `Accuracy` ends with.
     */
    Summary
    record_accurate_run(ErrorControl<dim> &control)
    {
      if (checkpoint && can_discard_run())
        control.resume_search(checkpoint->record(search_record));
      if (!control.is_searching() && run->state().step == 0)
        {
          control.begin_search();
          prepare_trial(control, can_discard_run());
        }

      Summary summary;
      while (true)
        {
          log.is_on_trial = control.is_searching();
          recorder->set_record(search_record, control.saved_search());
          summary = record_run(true);
          if (control.accepts(*run, summary))
            break;
          log.note("Its results are discarded, and the run starts again.");
          directory.discard_all_but({"log.txt", parameters_name});
          prepare_trial(control, true);
        }
      recorder->set_record(search_record, control.saved_search());
      log.is_on_trial = false;
      for (const std::string &warning : summary.warnings)
        log.caution(warning);
      return summary;
    }

    Summary
    run_prepared()
    {
      ErrorControl<dim> control(
        services, study.next_settings(), study.next_level());
      const bool is_estimated =
        wants_estimate() && (!settings.is_study() || study.is_last());
      const double mesh_size =
        geometry.mesh_size(run->state().mesh.moving_boundary().surface(),
                           run->state().mesh.fixed_boundary().surface());
      Summary summary = settings.accuracy ? record_accurate_run(control) :
                                            record_run(is_estimated);
      if (is_estimated && summary.succeeded() && !has_changed_data)
        control.judge(*run, summary);
      if (settings.is_study() && !summary.is_resumable())
        {
          study.add_row(summary, mesh_size);
          keep_write_failure(summary, [&] {
            directory.write("study.csv", study_csv(study.rows));
          });
          if (!summary.succeeded())
            log.note(stop_message(summary));
        }
      summary.study        = study.rows;
      summary.wall_seconds = stopwatch.wall_time();
      recorder->finish(summary);
      return summary;
    }

    void
    conclude(Summary &summary)
    {
      timer.print_summary();
      log.note(timing_table.str());
      log.note(counted(summary.history.back().step, "step") + ", " +
               std::to_string(summary.rejected_steps) + " rejected, and " +
               counted(summary.remeshings, "remeshing") + ".");
      log.result(settings.is_study() && !summary.is_resumable() ?
                   convergence_table(study.rows) :
                   ending_line(summary, geometry.body_dimension()));
      if (summary.estimated_error)
        log.note(estimate_line(*summary.estimated_error,
                               run->state().mesh.moving_boundary().diameter()));
      if (parameters.root().subsection("Output").flag("Report"))
        log.note("Open " + (directory.path / "report.html").string() +
                 " in a browser.");
      if (!summary.succeeded())
        log.keep(stop_message(summary));

      keep_write_failure(summary, [&] { log.flush(directory); });
      summary.wall_seconds = stopwatch.wall_time();
      keep_write_failure(summary, [&] {
        directory.write("summary.json", summary_json(summary));
      });
      if (!summary.is_resumable())
        keep_write_failure(summary, [&] { directory.end_run(); });
    }

    Timer              stopwatch;
    Parameters         parameters;
    SchemeSettings     scheme_settings;
    RunSettings        settings;
    Log                log;
    std::ostringstream timing_table;
    TimerOutput        timer;
    Geometry<dim>      geometry;
    InputFiles         input_files;
    OutputDirectory    directory;
    Services<dim>      services;
    Study              study;

    std::string parameters_name = "parameters.prm";

    bool is_resumed = false;

    /** Whether a resumption, now or earlier, has changed the model. */
    bool has_changed_data = false;

    std::optional<Checkpoint>        checkpoint;
    std::optional<Run<dim>>          run;
    std::optional<Recorder<dim>>     recorder;
    typename Recorder<dim>::Callback callback;
  };

  template <int dim>
  Simulation<dim>::Simulation(const ParameterSource &source,
                              const MPI_Comm         communicator,
                              const Start            start)
    : implementation(
        std::make_unique<Implementation>(source, communicator, start))
  {}

  template <int dim>
  Simulation<dim>::~Simulation() = default;

  template <int dim>
  void
  Simulation<dim>::on_step(std::function<void(const State<dim> &)> callback)
  {
    implementation->callback = std::move(callback);
  }

  template <int dim>
  void
  Simulation<dim>::check()
  {
    Implementation &self = *implementation;
    self.validate(true);
    self.directory.claim();
    try
      {
        self.recorder->check();
      }
    catch (const Failure &failure)
      {
        throw InputError(failure.what());
      }
    self.log.note(mesh_line(self.run->summary()) + " The worst has quality " +
                  brief(self.run->state().mesh.min_quality(), 2) + ".");
    self.log.note(self.run->discretizer.describe_scheme());
    self.log.result("The input is valid. Open " +
                    (self.directory.path / "mesh.svg").string() +
                    " to see the mesh.");
  }

  template <int dim>
  Summary
  Simulation<dim>::run()
  {
    Implementation &self = *implementation;
    if (self.study.is_complete())
      throw std::logic_error("A Simulation runs only once.");
    self.validate(false);
    self.begin_output();

    Summary summary = self.run_prepared();
    while (self.settings.is_study() && !summary.is_resumable() &&
           !self.study.is_complete())
      try
        {
          self.prepare();
          summary = self.run_prepared();
        }
      catch (const InputError &error)
        {
          // Results have been written, so this is no longer a refusal.
          summary.status  = Status::interrupted;
          summary.message = "The next run of the study cannot start. " +
                            std::string(error.what());
        }
    self.conclude(summary);
    return summary;
  }

  template class Simulation<2>;
  template class Simulation<3>;
} // namespace comoving
