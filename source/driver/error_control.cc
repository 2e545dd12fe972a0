#include <comoving/base/format.h>
#include <comoving/driver/error_control.h>
#include <comoving/driver/signals.h>
#include <comoving/geometry/boundary/face_index.h>

#include <deal.II/base/timer.h>

#include <boost/algorithm/string/join.hpp>

#include <sstream>

namespace comoving
{
  namespace
  {
    /** An error above this share of the boundary's diameter shows in a picture.
     */
    constexpr double visible_error = 1e-2;

    /** As in "2 merge, 1 vanish". Their times and places show in the distance.
     */
    std::string
    tally_of(const std::vector<Event> &events)
    {
      std::map<std::string, unsigned int> counts;
      for (const Event &event : events)
        ++counts[event.kind];
      std::vector<std::string> words;
      words.reserve(counts.size());
      for (const auto &[kind, count] : counts)
        words.push_back(std::to_string(count) + " " + kind);
      return words.empty() ? "none" : boost::join(words, ", ");
    }

    std::string
    problem_of(const Status ending)
    {
      return "It ended as " + to_string(ending) + ".";
    }
  } // namespace

  template <int dim>
  ErrorControl<dim>::ErrorControl(const Services<dim>  &services,
                                  const SchemeSettings &wishes,
                                  const unsigned int    level)
    : services(services)
    , wishes(wishes)
    , level(level)
  {}

  template <int dim>
  auto
  ErrorControl<dim>::outcome_of(const Run<dim> &run) -> Outcome
  {
    const unsigned long n_steps = run.state().step;
    return {run.state().mesh.moving_boundary().surface(),
            {},
            n_steps,
            run.summary().events,
            run.has_doubtful_events,
            double(n_steps) * run.summary().n_dofs *
              run.settings().rules->solves_per_step(run.settings()),
            run.known_error()};
  }

  template <int dim>
  typename ErrorControl<dim>::Outcome
  ErrorControl<dim>::run_unseen(const Effort             &effort,
                                const std::optional<long> most_steps) const
  {
    const TimerOutput::Scope scope(services.timer, "Error control");
    std::ostringstream       unread;
    TimerOutput timer(unread, TimerOutput::never, TimerOutput::wall_times);
    Log         log(services.communicator, Log::Verbosity::mute);

    // Steps that land on every snapshot would hide their error.
    RunSettings run_settings = services.settings;
    if (run_settings.snapshot_interval && effort.role != Effort::Role::main)
      *run_settings.snapshot_interval *=
        effort.role == Effort::Role::coarser ? 2 : 0.5;
    const Services<dim> unseen{services.root,
                               run_settings,
                               services.geometry,
                               services.directory,
                               log,
                               timer,
                               services.communicator,
                               false};
    SchemeSettings      settings = wishes;
    settings.maximum_steps       = most_steps;

    Outcome outcome;
    try
      {
        Run<dim> run(unseen, settings, level, effort, {});
        while (run.advance())
          continue;
        outcome = outcome_of(run);
      }
    catch (const InputError &error)
      {
        outcome.problem = error.what();
      }
    catch (const Failure &failure)
      {
        stop_if_signalled(services.communicator);
        outcome.problem = problem_of(failure.status);
      }
    return outcome;
  }

  template <int dim>
  std::optional<double>
  ErrorControl<dim>::estimate(const double aim, const Outcome &outcome)
  {
    const Surface<dim> &boundary = *outcome.boundary;

    // A coarser run may meet a wall or vanish where this one just did not. And
    // it would close any gap that this one has closed.
    std::array<Effort::Role, 2> roles = {
      {Effort::Role::coarser, Effort::Role::finer}};
    if (outcome.has_doubtful_events)
      std::swap(roles[0], roles[1]);
    for (const Effort::Role role : roles)
      {
        auto companion = std::find_if(
          companions.begin(), companions.end(), [&](const Companion &known) {
            return known.effort.aim == aim && known.effort.role == role;
          });
        // One that needs far more steps is crawling towards an ending.
        constexpr long spare_steps = 100, most_times_the_steps = 4;
        if (companion == companions.end())
          {
            const Effort effort{aim, role};
            companion =
              companions.insert(companion,
                                {effort,
                                 run_unseen(effort,
                                            spare_steps + most_times_the_steps *
                                                            outcome.n_steps)});
          }

        // Coarse meshes cannot be made coarser, and would share their error.
        constexpr double                   most_share_of_faces = 0.85;
        const std::optional<Surface<dim>> &other = companion->outcome.boundary;
        last_problem                             = companion->outcome.problem;
        if (!other ||
            (other->degree == boundary.degree &&
             role == Effort::Role::coarser &&
             other->n_faces() > most_share_of_faces * boundary.n_faces()))
          continue;

        // A coarser run with other events says little about this one.
        other_events.reset();
        if (tally_of(companion->outcome.events) != tally_of(outcome.events))
          other_events = tally_of(companion->outcome.events);
        if (other_events && role == Effort::Role::coarser)
          continue;

        // The finer run has at most half of this one's error.
        return (role == Effort::Role::finer ? 2 : 1) *
               distance_between(boundary, *other, services.communicator);
      }
    return {};
  }

  template <int dim>
  void
  ErrorControl<dim>::begin_search()
  {
    trials.emplace(services.settings.accuracy.value(), services.settings.aim);
  }

  template <int dim>
  void
  ErrorControl<dim>::resume_search(const std::string &saved)
  {
    trials = AccuracySearch::load(saved, services.settings.accuracy.value());
  }

  template <int dim>
  std::string
  ErrorControl<dim>::saved_search() const
  {
    return trials ? trials->save() : "";
  }

  template <int dim>
  bool
  ErrorControl<dim>::is_searching() const
  {
    return trials && !trials->is_over();
  }

  template <int dim>
  void
  ErrorControl<dim>::record_trial(const Outcome &outcome)
  {
    const double aim = trials->aim();
    const auto   distance =
      outcome.boundary ? estimate(aim, outcome) : std::nullopt;
    AccuracySearch::Trial trial;
    trial.has_come_to_end = outcome.boundary.has_value();
    trial.work            = outcome.work;
    if (distance)
      trial.error =
        (*distance + outcome.known_error) / outcome.boundary->diameter();
    services.log.note("A trial for Accuracy, aimed at " + brief(aim, 2) +
                      (distance ?
                         ", has an estimated error of " +
                           brief(trial.error, 2) + " of the diameter." :
                         ", gives no estimate. " + outcome.problem));
    services.log.flush(services.directory);
    trials->record(trial);
  }

  template <int dim>
  Effort
  ErrorControl<dim>::search(const bool can_discard)
  {
    Assert(trials, ExcNotInitialized());
    try
      {
        while (is_searching() && !(can_discard && trials->is_promising()))
          record_trial(run_unseen(
            {trials->aim()},
            wishes.traits().can_land ? std::nullopt : wishes.maximum_steps));
      }
    catch (const Failure &)
      {
        // The run that counts meets the same signal or full disk, and says so.
        trials->finish();
      }
    return {trials->aim()};
  }

  template <int dim>
  bool
  ErrorControl<dim>::accepts(const Run<dim> &run, const Summary &summary)
  {
    if (!is_searching() || summary.is_resumable())
      return true;
    Outcome outcome;
    if (summary.succeeded())
      outcome = outcome_of(run);
    else
      outcome.problem = problem_of(summary.status);
    try
      {
        record_trial(outcome);
      }
    catch (const Failure &)
      {
        // What comes next meets the same signal or full disk, and says so.
        return true;
      }
    return trials->is_over() && trials->aim() == run.discretizer.effort().aim;
  }

  template <int dim>
  std::string
  ErrorControl<dim>::advice(const Summary &summary) const
  {
    if (!wishes.traits().controls_error)
      return wishes.traits().advice_on_error;
    if (!summary.warnings.empty())
      return "See the other warning for the likely cause.";
    if (services.settings.accuracy)
      return obstacles().empty() ? "Choose an earlier End time." :
                                   obstacles().substr(1);
    return "Set Error control/Accuracy to the error that you can accept, such "
           "as 1e-3, or choose an earlier End time." +
           obstacles();
  }

  template <int dim>
  std::string
  ErrorControl<dim>::obstacles() const
  {
    const NamedSizes         named = services.geometry.named_sizes();
    std::vector<std::string> given;
    for (const auto &[is_given, name] :
         {std::pair(!wishes.may_choose_degree, "Degree"),
          std::pair(named.size, "Mesh size"),
          std::pair(named.cells_per_turn, "Cells per turn"),
          std::pair(wishes.step_size.has_value(), "Step size"),
          std::pair(wishes.traits().can_land && !wishes.may_choose_order,
                    "Order")})
      if (is_given)
        given.emplace_back(name);
    return given.empty() ?
             "" :
             " These are given, and cannot be refined unless they "
             "are auto: " +
               boost::join(given, ", ") + ".";
  }

  template <int dim>
  void
  ErrorControl<dim>::judge(const Run<dim> &run, Summary &summary)
  {
    const Surface<dim> &boundary = run.state().mesh.moving_boundary().surface();
    const std::optional<double> &accuracy = services.settings.accuracy;
    const auto                   warn     = [&](const std::string &warning) {
      services.log.caution(summary.warnings.emplace_back(warning));
    };

    try
      {
        summary.estimated_error =
          estimate(run.discretizer.effort().aim, outcome_of(run));
      }
    catch (const Failure &interruption)
      {
        summary.status = interruption.status;
        summary.message =
          "The run has come to its end, but a signal stopped the estimate of "
          "its error" +
          std::string(
            accuracy ?
              ". " :
              ", which needs Error control/Estimate = true to go on. ") +
          interruption.what();
        return;
      }

    std::optional<double> &error = summary.estimated_error;
    if (error)
      *error += run.known_error();
    if (error && other_events)
      warn("A finer run has other changes of topology (" + *other_events +
           ") than this one (" + tally_of(summary.events) +
           "), so events.csv cannot be trusted. Lower the Tolerance, or change "
           "the data a little to see which events last.");
    if (!error)
      warn(
        "The error could not be estimated, and may be large: a finer run did "
        "not come to the end. " +
        last_problem + " Choose an earlier End time.");
    else if (*error > visible_error * boundary.diameter())
      warn("The estimated error, " + brief(*error, 2) + ", is " +
           brief(100 * *error / boundary.diameter(), 2) +
           "% of the moving boundary's diameter, so its shape cannot be "
           "trusted. " +
           advice(summary));

    if (!accuracy || (error && *error <= *accuracy * boundary.diameter()))
      return;
    summary.status = Status::inaccurate;
    summary.message =
      "Accuracy = " + brief(*accuracy) + " was not reached" +
      (error ? ": the best result, which is written, has an "
               "estimated error of " +
                 brief(*error / boundary.diameter(), 2) + " of the diameter." :
               ".") +
      (*accuracy < Effort::least_aim ?
         " Round-off leaves no more than 13 digits." :
         "") +
      (trials ? obstacles() :
                " A resumed run keeps its resolution; start afresh with "
                "--overwrite to refine it.");
  }

  template class ErrorControl<2>;
  template class ErrorControl<3>;
} // namespace comoving
