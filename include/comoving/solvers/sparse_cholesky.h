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
   * A direct solver on one rank for a symmetric positive definite matrix:
   * CHOLMOD if it was found, and otherwise Trilinos's slower KLU.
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
