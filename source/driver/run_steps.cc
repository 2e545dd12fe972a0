#include <comoving/driver/run.h>
#include <comoving/driver/signals.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/timer.h>

// How a Run finds the size of a step, tries it, and retreats.
namespace comoving
{
  template <int dim>
  auto
  Run<dim>::try_step(const double end_time) -> Outcome
  {
    Assert(end_time > now().time, ExcMessage("Steps must go forward."));
    MovingMesh<dim> &mesh      = *current().mesh;
    const double     step_size = end_time - now().time;
    NodalVector      origin    = mesh.positions();
    const auto       normals   = mesh.moving_boundary().normals();
    const auto       places    = mesh.moving_boundary().surface().nodes;
    try
      {
        const Timer stopwatch;
        Trial<dim>  trial =
          current().scheme->step(current().evaluation, now().time, step_size);
        if (const auto share =
              trial.end ? corners.share_to_corner(current(), places, end_time) :
                          std::nullopt)
          {
            corners.longest_step = *share * step_size;
            mesh.move_to(origin);
            return Outcome::past_corner;
          }

        // A step that was cut short to land on a time does not lower the next.
        if (trial.next_step_size < step_size ||
            trial.next_step_size > next_step_size || !trial.end)
          next_step_size = trial.next_step_size;
        if (trial.end)
          {
            const TimerOutput::Scope scope(services.timer, "Look for contact");
            endings.check_trial(mesh, normals, places);
          }
        step_seconds += stopwatch.wall_time();

        if (!trial.end)
          {
            mesh.move_to(origin);
            return Outcome::inaccurate;
          }

        const TimerOutput::Scope scope(services.timer, "Output");
        const Errors             errors =
          services.counts ?
                        exact_solution->errors(mesh, trial.end->state, end_time) :
                        Errors();
        if (settings().traits().can_land && starts_with_corners)
          unrounded_distance +=
            step_size *
            (current().evaluation.corner_excess + trial.end->corner_excess) / 2;
        current().evaluation = std::move(*trial.end);
        if (end_time >= settings().lag.end())
          current().model->first_field.reset();
        add_row(end_time, errors);
      }
    catch (const Failure &)
      {
        mesh.move_to(origin);
        throw;
      }

    is_just_changed = false;
    endings.accept(mesh, now());
    corners.accept(mesh, places, step_size);
    if (services.settings.changes_topology)
      {
        const TimerOutput::Scope scope(services.timer, "Look for contact");
        topology.accept(current(), places, end_time, step_size);
      }
    combine(-1 / step_size, origin, 1 / step_size, mesh.positions());
    current().velocity.swap(origin);
    return Outcome::accepted;
  }

  template <int dim>
  std::pair<double, bool>
  Run<dim>::end_of_next_step() const
  {
    const double time      = now().time;
    double       step_size = std::min({next_step_size,
                                       corners.longest_step,
                                       topology.longest_step,
                                       topology.recovering_step});
    if (!discretizer.resolution().follows_data)
      return {schedule.end_of_step(time, step_size), false};

    // A ripple far below the tolerance may become the pattern, so the error
    // control cannot be left to notice it.
    if (const double growth = current().evaluation.instability.fastest_growth;
        growth > 0 && !settings().step_size)
      step_size =
        std::min(step_size, discretizer.resolution().growth_per_step / growth);

    const double end_time = schedule.end_of_step(time, step_size);
    if (end_time > time)
      if (const double longest =
            current().model->longest_step(time, end_time - time);
          longest < end_time - time)
        return {time + longest, true};
    return {end_time, false};
  }

  template <int dim>
  void
  Run<dim>::step()
  {
    // A failure gives no estimate, so the next try is much shorter.
    constexpr double retreat = 4;
    // A step is hopeless at this share of the time, where round-off sets in, or
    // at that of a pulse or of the distance that the tolerance allows.
    constexpr double least_share_of_time = 1e-13, least_share = 1e-3;

    double cut_step = 0;
    for (unsigned int n_failures = 0;;)
      {
        stop_if_signalled(services.communicator);
        const auto [end_time, is_cut] = end_of_next_step();
        if (is_cut)
          cut_step = end_time - now().time;
        const double stride =
          (end_time - now().time) * current().evaluation.speed;

        Failure symptom(Status::singular, "The step size has collapsed.");
        try
          {
            const Outcome outcome =
              end_time > now().time ? try_step(end_time) : Outcome::inaccurate;
            if (outcome == Outcome::accepted)
              return;
            if (outcome == Outcome::past_corner)
              continue;
          }
        catch (const Failure &failure)
          {
            if (failure.status == Status::interrupted)
              throw;
            symptom = failure;
            next_step_size =
              settings().step_size.value_or((end_time - now().time) / retreat);
            ++n_failures;
            if (settings().step_size && services.settings.changes_topology)
              topology.recovering_step = (end_time - now().time) / retreat;
          }
        ++record.rejected_steps;

        // Before a pulse, the speed at the start says nothing about the step.
        const bool is_in_pulse =
          cut_step > 0 && end_time - now().time > least_share * cut_step;
        // Nor does it if a field changes while the boundary rests.
        const double age = now().time > 0 ? now().time : settings().end_time;
        const bool   is_field_busy =
          current().model->carries_field() &&
          end_time - now().time >
            least_share * least_share * settings().tolerance * age;
        const bool is_stuck =
          (settings().step_size && !services.settings.changes_topology) ||
          end_time - now().time < least_share_of_time * now().time ||
          (!is_in_pulse && !is_field_busy &&
           stride < least_share * settings().tolerance *
                      current().mesh->moving_boundary().diameter());
        if (symptom.status != Status::invalid_data &&
            (is_stuck || n_failures > 1) && discretizer.could_remesh() &&
            discretizer.remesh(now().time))
          take_stock();
        else if (is_stuck && (symptom.status == Status::collision ||
                              symptom.status == Status::invalid_data))
          throw Failure(symptom);
        else if (is_stuck)
          escape(endings.explain(*current().mesh, symptom, record.history));
      }
  }

  template void
  Run<2>::step();
  template void
  Run<3>::step();
} // namespace comoving
