#pragma once

#include <comoving/solvers/constraints.h>
#include <comoving/solvers/implicit_term.h>

namespace comoving
{
  /**
   * A CoupledSolver's system on the moving boundary alone, with a sparse term
   * in place of the inside. Its unknown is u, or u's jump. It is valid until
   * the mesh moves.
   */
  template <int dim>
  class InterfaceSolver
  {
  public:
    InterfaceSolver(const MovingMesh<dim>   &mesh,
                    const Unknown           &unknown,
                    const ImplicitTerm<dim> &term);

    /** The solution is zero off the moving boundary. Collective. */
    void
    vmult(NodalVector &solution, const NodalVector &load) const;

  private:
    const NodalSpace<dim> &space;

    const SharedCholesky factorisation;

    /** For each phase and node, the solution over the unknown. The less mobile
     * phase takes more of a jump. */
    std::vector<std::vector<double>> shares;
  };
} // namespace comoving
