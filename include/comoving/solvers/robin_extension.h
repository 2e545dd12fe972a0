#pragma once

#include <comoving/solvers/elliptic_solver.h>

#include <vector>

namespace comoving
{
  /**
   * The paper's extension of a velocity from the moving boundary to the mesh:
   * @f$\varepsilon \int_D \nabla w : \nabla\varphi + \int_\Gamma w \cdot
   * \varphi = \ell(\varphi)@f$, with w = 0 on the fixed boundary. The
   * components share one scalar matrix.
   */
  template <int dim>
  class RobinExtension
  {
  public:
    RobinExtension(const MovingMesh<dim> &mesh, SolverControls &controls);

    NodalVector
    extend(const std::vector<Tensor<1, dim>> &load,
           double                             epsilon,
           double                             relative_tolerance);

  private:
    const MovingMesh<dim>       &mesh;
    EllipticSolver<dim>          solver;
    std::vector<SolutionHistory> histories;
  };

  /**
   * The extension with a Robin term on the normal component alone, so that
   * nodes slide along the boundary:
   * @f$[(\varepsilon A + bS) \otimes I + N^T B N] w = N^T \ell@f$.
   */
  template <int dim>
  class SlidingExtension
  {
  public:
    /** @p n_epsilons is the number of different values that take turns. */
    SlidingExtension(const MovingMesh<dim> &mesh,
                     SolverControls        &controls,
                     unsigned int           n_epsilons);

    /** @p robin has B and b. The normal speed is right to about @p
     * speed_tolerance. */
    NodalVector
    extend(const std::vector<double> &load,
           double                     epsilon,
           RobinTerm                  robin,
           double                     speed_tolerance);

  private:
    const MovingMesh<dim> &mesh;
    EllipticSolver<dim>    solver;
    SolutionHistory        history;
  };
} // namespace comoving
