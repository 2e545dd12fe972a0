#pragma once

#include <comoving/solvers/elliptic_operator.h>
#include <comoving/solvers/solution_history.h>
#include <comoving/solvers/solver_controls.h>

#include <memory>

namespace comoving
{
  /** One for each size of substep, up to the usual orders. */
  constexpr unsigned int most_kept_preconditioners = 5;

  /**
   * Solves one kind of EllipticOperator again and again as the mesh moves, by
   * conjugate gradients from a predicted solution. It keeps a preconditioner
   * for each of the last few sizes of the Robin term.
   */
  template <int dim>
  class EllipticSolver
  {
  public:
    EllipticSolver(const MovingMesh<dim> &mesh,
                   const Unknown         &unknown,
                   SolverControls::Method method,
                   SolverWork            &work,
                   unsigned int           n_kept_preconditioners = 1);
    ~EllipticSolver();

    /** Throws a Failure if even a new preconditioner does not help. */
    NodalVector
    solve(const RobinTerm       &robin,
          NodalVector            load,
          const SolverTolerance &tolerance,
          SolutionHistory       &history);

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
