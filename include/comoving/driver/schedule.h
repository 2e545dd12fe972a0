#pragma once

#include <comoving/driver/run_settings.h>

namespace comoving
{
  /** The times at which steps must end, and those of the snapshots. */
  class Schedule
  {
  public:
    Schedule(const SchemeSettings &scheme, const RunSettings &run);

    /** Where a step from @p time ends, if the scheme proposes @p step_size. */
    double
    end_of_step(double time, double step_size) const;

    bool
    is_snapshot(double start_of_step, double end_of_step) const;

    /** A bound on their number, which is infinite for `steady`. */
    double
    most_snapshots() const;

  private:
    double
    n_intervals_until(double time) const;

    double end_time;
    double interval;
    bool   lands_on_snapshots;
    bool   has_fixed_steps;
  };
} // namespace comoving
