#include <comoving/base/format.h>
#include <comoving/driver/run.h>
#include <comoving/output/tables.h>

// What a Run keeps in a checkpoint.
namespace comoving
{
  template <int dim>
  void
  Run<dim>::resume(const Checkpoint &checkpoint)
  {
    const Records       numbers = unpack_pairs(checkpoint.record("numbers"));
    const NumberVisitor read    = [&](const char *name, double &value) {
      if (const auto number = numbers.find(name); number != numbers.end())
        value = std::strtod(number->second.c_str(), nullptr);
    };
    visit_numbers(read);
    next_step_size = settings().step_size.value_or(next_step_size);

    for (const Statistics &row :
         parse_statistics_csv(checkpoint.record("statistics")))
      add_row(row);
    if (settings().end_time < now().time)
      throw services.root.subsection("Time stepping")
        .error("End time",
               "the checkpoint is already at t = " + brief(now().time, 10) +
                 ". Give a later time, or start afresh with --overwrite.");

    record.events = lasting_events =
      parse_events_csv(checkpoint.record("events"));
    if (!record.events.empty() && !services.settings.changes_topology)
      throw services.root.subsection("Remeshing")
        .error("Topology changes",
               "the topology of the checkpoint has changed already. Set this "
               "entry back to true, or start afresh with --overwrite.");

    discretizer.resume(checkpoint, read, now().time);

    if (services.settings.changes_topology)
      topology.catch_up(current(), now().time);

    // Format 1 lacks this column. It has no walls, so the fixed boundary's
    // share is constant.
    const double enclosed = current().mesh->moving_boundary().signed_volume();
    for (Statistics &row : record.history)
      if (row.domain_volume == 0)
        row.domain_volume = current().mesh->domain_volume() - enclosed +
                            std::copysign(row.enclosed_volume, enclosed);

    exact_solution.emplace(services.root,
                           current().evaluation.state.has_value(),
                           current().mesh->n_phases() > 1);
  }

  template <int dim>
  void
  Run<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("next step size", next_step_size);
    visit("step seconds", step_seconds);
    visit_whole_number(visit, "starts with corners", starts_with_corners);
    visit("unrounded distance", unrounded_distance);
    visit_whole_number(visit, "rejected steps", record.rejected_steps);
    endings.visit_numbers(visit);
    corners.visit_numbers(visit);
    if (!services.settings.changes_topology)
      return;
    visit("lead", lead);
    visit_whole_number(visit, "just changed", is_just_changed);
    visit_whole_number(visit, "doubtful events", has_doubtful_events);
    topology.visit_numbers(visit);
  }

  template <int dim>
  void
  Run<dim>::save(Records &records)
  {
    Records             numbers;
    const NumberVisitor write = [&](const char *name, double &value) {
      numbers[name] = all_digits(value);
    };
    visit_numbers(write);
    discretizer.visit_numbers(write);
    records["numbers"]    = pack_pairs(numbers);
    records["statistics"] = statistics_csv(record.history);
    records["history"]    = current().evaluation.history.to_bytes();
    records["memory"]     = pack_pairs(current().memory);
    records["events"]     = events_csv(lasting_events);
    records["doubts"]     = pack_pairs(discretizer.doubts);
  }

  template void
  Run<2>::resume(const Checkpoint &);
  template void
  Run<2>::save(Records &);
  template void
  Run<3>::resume(const Checkpoint &);
  template void
  Run<3>::save(Records &);
} // namespace comoving
