#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <optional>
#include <string>

namespace comoving
{
  /** What a child process may use before it is stopped. */
  struct ProcessLimits
  {
    std::size_t cpu_seconds;

    /** On top of the memory that it inherits. */
    std::size_t n_bytes;
  };

  /**
   * Runs @p work, which must not communicate, in a silent copy of this
   * process. Returns its result, or nothing if it throws, exits, crashes or
   * passes the @p limits.
   */
  std::optional<std::string>
  run_in_child_process(const std::function<std::string()> &work,
                       const std::optional<ProcessLimits> &limits);
} // namespace comoving
