#pragma once

#include <comoving/mesh/moving_mesh.h>
#include <comoving/solvers/constraints.h>
#include <comoving/solvers/implicit_term.h>
#include <comoving/solvers/solver_controls.h>

#include <memory>

namespace comoving
{
  /**
   * Solves @f$(A + P^T M H^{-1} M P) u = b@f$, the state of a linearly implicit
   * step, again and again as the mesh moves. If a second phase's nodes are
   * free, P takes the jump, and without Dirichlet data the mean of u's values
   * is zero.
   *
   * The boundary term spans orders of magnitude from long to short waves, so no
   * multiple of M can stand in for it. Both preconditioners hold the term
   * itself, as a sparse system for u and the speed: a CondensedSolver where
   * that is affordable, and otherwise a system on the boundary alone between
   * two multigrid cycles for the inside.
   */
  template <int dim>
  class CoupledSolver
  {
  public:
    /** The @p unknown is a scalar in a Medium, and free on the moving boundary.
     */
    CoupledSolver(const MovingMesh<dim> &mesh,
                  const Unknown         &unknown,
                  SolverControls        &controls);
    ~CoupledSolver();

    /** Throws a Failure if even a new preconditioner does not help. */
    NodalVector
    solve(const ImplicitTerm<dim> &term,
          NodalVector              load,
          const SolverTolerance   &tolerance);

    /** P u. */
    std::vector<double>
    trace_of(const NodalVector &u) const;

    /** Adds @f$P^T@f$ times @p values. */
    void
    add_to(NodalVector &load, std::vector<double> values) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
