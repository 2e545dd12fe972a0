#pragma once

#include <comoving/solvers/sparse_cholesky.h>

#include <mpi.h>

#include <optional>

namespace comoving
{
  /**
   * A SparseCholesky of the sum of the ranks' matrices. Each rank eliminates
   * the unknowns that only its own entries have, and all factorise what is left
   * between them. All functions are collective.
   */
  class SharedCholesky
  {
  public:
    /** Unknowns without any entry are left out. */
    SharedCholesky(MPI_Comm                 communicator,
                   int                      size,
                   std::vector<MatrixEntry> own_entries);

    /**
     * Takes this rank's part of up to three right-hand sides, one after the
     * other, at the unknowns of its own entries. Gives the solutions there and
     * at the shared unknowns, and leaves the other values as they are.
     */
    void
    solve(std::vector<double> &values) const;

  private:
    MPI_Comm    communicator;
    std::size_t size;

    /** This rank's alone, and then all that are shared. */
    std::vector<int> unknowns;
    std::size_t      n_shared = 0;

    std::optional<SparseCholesky> own, shared;
  };
} // namespace comoving
