#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

#include <optional>
#include <string>

namespace comoving
{
  /** Tells, before anything is allocated, whether a mesh fits in memory. */
  class MemoryLimit
  {
  public:
    /**
     * Adds up the physical memory, or the control group's if that is less, of
     * the machines in @p communicator. Collective.
     */
    explicit MemoryLimit(MPI_Comm communicator);

    /**
     * If a run on @p n_cells cells cannot fit, a sentence with the estimate.
     * Does not communicate.
     */
    std::optional<std::string>
    objection(int dim, double n_cells, unsigned int degree) const;

  private:
    double n_bytes;
  };
} // namespace comoving
