#pragma once

#include <comoving/solvers/elliptic_operator.h>
#include <comoving/solvers/solution_history.h>
#include <comoving/solvers/solver_controls.h>

#include <functional>
#include <memory>
#include <vector>

namespace comoving
{
  /**
   * Solves one kind of EllipticOperator again and again as the mesh moves, by
   * conjugate gradients from a predicted solution. It keeps a preconditioner
   * for each of the last few sizes of the Robin term.
   */
  template <int dim>
  class EllipticSolver
  {
  public:
    /** A symmetric positive map from values to loads on the moving boundary. */
    using BoundaryMap =
      std::function<std::vector<double>(const std::vector<double> &)>;

    EllipticSolver(const MovingMesh<dim> &mesh,
                   Unknown                unknown,
                   SolverControls::Method method,
                   SolverWork            &work,
                   unsigned int           n_kept_preconditioners = 1);
    ~EllipticSolver();

    /**
     * Solves with the Robin term @p robin. If @p exact_term is given, that is
     * the matrix on the boundary, and @p robin only preconditions it. Throws
     * a Failure if even a new preconditioner does not help.
     */
    NodalVector
    solve(const RobinTerm       &robin,
          NodalVector            load,
          const SolverTolerance &tolerance,
          SolutionHistory       &history,
          const BoundaryMap     &exact_term = {});

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
