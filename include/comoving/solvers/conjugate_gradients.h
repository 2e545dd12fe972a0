#pragma once

#include <comoving/solvers/solution_history.h>
#include <comoving/solvers/solver_controls.h>

namespace comoving
{
  struct Convergence
  {
    bool         succeeded;
    unsigned int n_iterations;
    double       n_digits;
  };

  /**
   * Unlike SolverCG, this stops on the preconditioned residual, which
   * estimates the error in the energy norm and so means the same on any mesh
   * and for any Robin coefficient.
   */
  Convergence
  conjugate_gradients(const LinearMap       &matrix,
                      const LinearMap       &preconditioner,
                      NodalVector           &solution,
                      const NodalVector     &load,
                      const SolverTolerance &tolerance,
                      unsigned int           most_iterations);
} // namespace comoving
