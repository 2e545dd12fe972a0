#pragma once

namespace comoving::outputs
{
  /** What is known of a run before it starts. */
  struct Outlook
  {
    /** Whether `--check` is given. */
    bool is_check = false;

    bool is_study = false;

    /** A bound on the number of states to come that are snapshots. */
    double most_snapshots = 0;
  };

} // namespace comoving::outputs
