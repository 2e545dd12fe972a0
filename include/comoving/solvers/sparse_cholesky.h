#pragma once

#include <comoving/base/config.h>
#include <comoving/solvers/lower_triangle.h>

#include <memory>
#include <vector>

namespace comoving
{
  /**
   * A multifrontal @f$L D L^T@f$ on one rank. The matrix must be symmetric, and
   * positive definite or quasi-definite (a positive and a negative definite
   * diagonal block), so that it needs no pivoting.
   *
   * It is our own because CHOLMOD has dense blocks only for definite matrices,
   * and leaves them to a BLAS that is slow at these sizes.
   */
  class SparseCholesky
  {
  public:
    /** Takes the entries with row >= column and any @p dense blocks, and
     * eliminates all unknowns but the last @p n_kept. Throws a Failure if
     * singular. See EliminationPlan::recent() for the @p shelf. */
    SparseCholesky(int                             size,
                   const std::vector<MatrixEntry> &lower_triangle,
                   int                             n_kept = 0,
                   const DenseBlocks              &dense  = {},
                   unsigned int                    shelf  = 0);
    ~SparseCholesky();

    /** Replaces up to three right-hand sides, one after the other, by the
     * solutions. No unknown may have been kept. */
    void
    solve(std::vector<double> &values) const;

    /** The matrix for the kept unknowns, which are counted from 0 in it. */
    LowerTriangle
    take_schur_complement();

    /** The first half of solve(), which leaves the kept unknowns with their
     * right-hand sides for that matrix. */
    void
    reduce(std::vector<double> &values) const;

    /** The second half, once those have been replaced by their solutions. */
    void
    complete(std::vector<double> &values) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
