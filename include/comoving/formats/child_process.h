#pragma once

#include <comoving/base/config.h>

#include <sys/resource.h>

#include <functional>
#include <optional>
#include <string>

namespace comoving
{
  /** How a child process ended. */
  struct ChildEnding
  {
    /** Nothing if the work threw, exited or was killed. */
    std::optional<std::string> result;

    /** The signal that killed it, or 0. */
    int signal = 0;

    bool has_called_exit = false;
  };

  /**
   * Runs @p work, which must not communicate, in a copy of this process.
   * Meanwhile @p watch gets each line that it prints, and an empty one several
   * times a second. If that throws, the child and its own children are killed.
   */
  ChildEnding
  run_in_child_process(const std::function<std::string()>             &work,
                       const std::function<void(const std::string &)> &watch);

  /** Limits what a child process may use in addition, while this lives. */
  class ProcessLimits
  {
  public:
    ProcessLimits(std::size_t cpu_seconds, std::size_t n_bytes);
    ~ProcessLimits();

    ProcessLimits(const ProcessLimits &) = delete;
    ProcessLimits &
    operator=(const ProcessLimits &) = delete;

  private:
    rlimit old_time = {}, old_memory = {};
  };
} // namespace comoving
