#pragma once

#include <comoving/base/config.h>

#include <stdexcept>
#include <string>

namespace comoving
{
  /** How a run ended. */
  enum class Status
  {
    finished,
    converged,
    not_converged,
    collision,
    vanished,
    singular,
    mesh_failure,
    solver_failure,
    invalid_data,
    write_failure,
    interrupted,
    inaccurate
  };

  /** The status as `summary.json` spells it. */
  std::string
  to_string(Status status);

  /**
   * A mistake in what the user gave us, found before anything is computed.
   * The message names the file, the line or parameter, the cause and the fix.
   */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /**
   * The reason why a step, and perhaps the run, cannot go on. It must be
   * thrown on all ranks or on none: see collectively().
   */
  class Failure : public std::runtime_error
  {
  public:
    Failure(const Status status, const std::string &message)
      : std::runtime_error(message)
      , status(status)
    {}

    Status status;
  };
} // namespace comoving
