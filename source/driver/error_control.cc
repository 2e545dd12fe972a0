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

    /** The search ends with the first run that takes this many times the work
     * of its first. */
    constexpr double most_work = 40;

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
    return {run.state().mesh.moving_boundary().surface(),
            {},
            run.state().step,
            run.summary().events,
            run.has_doubtful_events};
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
        double   work = 0;
        while (run.advance())
          work += run.summary().n_dofs *
                  run.settings().rules->solves_per_step(run.settings());
        outcome      = outcome_of(run);
        outcome.work = work;
      }
    catch (const InputError &error)
      {
        outcome.problem = error.what();
      }
    catch (const Failure &failure)
      {
        stop_if_signalled(services.communicator);
        outcome.problem = "It ended as " + to_string(failure.status) + ".";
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
  Effort
  ErrorControl<dim>::search()
  {
    Assert(services.settings.accuracy, ExcMessage("No Accuracy is asked for."));
    has_searched          = true;
    const double accuracy = *services.settings.accuracy;
    // An estimate is mostly some times the aim.
    constexpr double first_share = 0.25;
    Effort           effort{services.settings.aim.value_or(std::clamp(
      first_share * accuracy, Effort::usual_aim, Effort::loosest_aim))};
    Effort           best        = effort;
    double           least_error = std::numeric_limits<double>::infinity();
    double           first_work  = 0;
    try
      {
        for (unsigned int n_setbacks = 0; n_setbacks < 2;)
          {
            const Outcome outcome = run_unseen(
              effort,
              wishes.traits().can_land ? std::nullopt : wishes.maximum_steps);
            const auto distance =
              outcome.boundary ? estimate(effort.aim, outcome) : std::nullopt;
            const double error = distance ?
                                   *distance / outcome.boundary->diameter() :
                                   std::numeric_limits<double>::infinity();
            services.log.note(
              "A trial for Accuracy, aimed at " + brief(effort.aim, 2) +
              (distance ?
                 ", has an estimated error of " + brief(error, 2) + "." :
                 ", gives no estimate. " + outcome.problem));
            services.log.flush(services.directory);

            // An ending that the usual resolution meets too is the problem's.
            if (!outcome.boundary && effort.aim <= Effort::usual_aim)
              return std::isinf(least_error) ? effort : best;

            n_setbacks = error < least_error / 2 ? 0 : n_setbacks + 1;
            if (error < least_error)
              std::tie(best, least_error) = std::pair(effort, error);
            if (outcome.boundary &&
                (first_work == 0 || effort.aim >= Effort::usual_aim))
              first_work = outcome.work;
            if (error <= accuracy ||
                (outcome.boundary && outcome.work > most_work * first_work) ||
                effort.aim <= Effort::least_aim)
              break;

            // It aims below the goal. Longer strides could overshoot the bound
            // on the work by far, and shorter ones might not change the mesh.
            constexpr double safety = 0.5, longest_stride = 1e-3,
                             shortest_stride = 0.2;
            effort.aim =
              std::max(effort.aim * std::clamp(safety * accuracy / error,
                                               longest_stride,
                                               shortest_stride),
                       Effort::least_aim);
          }
      }
    catch (const Failure &)
      {
        // The run that counts meets the same signal or full disk, and says so.
        return best;
      }
    return best;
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
        summary.status  = interruption.status;
        summary.message = "The run has come to its end, but a signal stopped "
                          "the estimate of its error. Continue with --resume "
                          "and Error control/Estimate = true.";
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
      (has_searched ? obstacles() :
                      " A resumed run keeps its resolution; start afresh with "
                      "--overwrite to refine it.");
  }

  template class ErrorControl<2>;
  template class ErrorControl<3>;
} // namespace comoving
