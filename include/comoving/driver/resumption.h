#pragma once

#include <comoving/input/parameters.h>
#include <comoving/output/checkpoint.h>
#include <comoving/output/log.h>

namespace comoving
{
  /** What a checkpoint keeps of the parameters, to tell what has changed. */
  Records
  parameter_records(const Parameters &parameters, bool has_changed_data);

  /** Whether the run so far has had other data than the @p parameters give. */
  bool
  changes_the_problem(const Checkpoint &checkpoint,
                      const Parameters &parameters);

  /**
   * The checkpoint that `--resume` continues from; empty if the run was cut
   * short before it wrote one. Throws InputError if there is no run to resume,
   * or if a parameter has changed that cannot.
   */
  std::optional<Checkpoint>
  checkpoint_to_resume(const OutputDirectory &directory,
                       const Parameters      &parameters,
                       bool                   is_study,
                       Log                   &log);
} // namespace comoving
