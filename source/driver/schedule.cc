#include <comoving/driver/schedule.h>

#include <cmath>

namespace comoving
{
  namespace
  {
    /** For `Interval = auto`: enough for a film, and little on the disk. */
    constexpr double usual_snapshots = 20;

    /** The fraction of a step or an interval that we put down to round-off. */
    constexpr double time_slack = 1e-6;
  } // namespace

  Schedule::Schedule(const SchemeSettings &scheme, const RunSettings &run)
    : end_time(scheme.end_time)
    , interval(
        run.snapshot_interval.value_or(scheme.end_time / usual_snapshots))
    , lands_on_snapshots(scheme.traits().can_land && run.snapshot_interval > 0.)
    , has_fixed_steps(scheme.step_size.has_value())
  {}

  double
  Schedule::n_intervals_until(const double time) const
  {
    return std::floor(time / interval + time_slack);
  }

  double
  Schedule::end_of_step(const double time, const double step_size) const
  {
    Assert(time < end_time, ExcMessage("The run is over."));
    double target =
      lands_on_snapshots ? (n_intervals_until(time) + 1) * interval : end_time;
    if (lands_on_snapshots && target > end_time - time_slack * interval)
      target = end_time;

    const double n_steps = (target - time) / step_size;
    if (n_steps < 1 + time_slack)
      return target;
    // Two even steps are more accurate than a full one and a sliver.
    return !has_fixed_steps && n_steps < 2 ? (time + target) / 2 :
                                             time + step_size;
  }

  double
  Schedule::most_snapshots() const
  {
    constexpr double first_and_last = 2;
    if (interval == 0)
      return first_and_last;
    return std::isinf(end_time) ? end_time :
                                  first_and_last + n_intervals_until(end_time);
  }

  bool
  Schedule::is_snapshot(const double start_of_step,
                        const double end_of_step) const
  {
    if (end_of_step >= end_time)
      return true;
    // The time of steady doubles with each step, so all are equally worth
    // seeing.
    return interval > 0 &&
           (std::isinf(interval) ||
            n_intervals_until(end_of_step) > n_intervals_until(start_of_step));
  }
} // namespace comoving
