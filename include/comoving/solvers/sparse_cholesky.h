#pragma once

#include <comoving/base/config.h>

#include <memory>
#include <vector>

namespace comoving
{
  /** Entries with the same row and column add up. */
  struct MatrixEntry
  {
    int    row;
    int    column;
    double value;
  };

  /**
   * A direct solver on one rank: CHOLMOD's LDL^T if it was found, and otherwise
   * Trilinos's slower KLU. The matrix must be symmetric, and positive definite
   * or quasi-definite (a positive and a negative definite diagonal block), so
   * that it needs no pivoting.
   */
  class SparseCholesky
  {
  public:
    /** Takes the entries with row >= column. Throws a Failure if singular. */
    SparseCholesky(int size, const std::vector<MatrixEntry> &lower_triangle);
    ~SparseCholesky();

    /** Replaces a right-hand side by the solution. */
    void
    solve(std::vector<double> &values) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
