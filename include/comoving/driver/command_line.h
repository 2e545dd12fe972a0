#pragma once

#include <comoving/base/config.h>

namespace comoving
{
  /** The whole program, from starting MPI to the exit code. */
  int
  run_command_line(int argc, char **argv);
} // namespace comoving
