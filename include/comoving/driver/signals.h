#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

namespace comoving
{
  /**
   * From now on SIGINT, SIGTERM and SIGUSR1 ask the run to stop, and a closed
   * pipe or a file size limit fails a write instead of killing the process.
   */
  void
  catch_signals();

  /** Throws a Failure on all ranks if any has been asked to stop. */
  void
  stop_if_signalled(MPI_Comm communicator);

  /** The same for this rank alone, before there is a run to resume. */
  void
  stop_reading_if_signalled();
} // namespace comoving
