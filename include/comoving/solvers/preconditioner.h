#pragma once

#include <comoving/solvers/coarse_solver.h>
#include <comoving/solvers/degree_transfer.h>
#include <comoving/solvers/smoother.h>
#include <comoving/solvers/solver_controls.h>

#include <memory>
#include <optional>

namespace comoving
{
  /** Which matrix is assembled for a mesh, and how it is inverted. */
  struct PreconditionerPlan
  {
    template <int dim>
    PreconditionerPlan(const MovingMesh<dim> &mesh,
                       SolverControls::Method method);

    /** Whether it is the matrix of Q_1, beneath a smoother on the full degree.
     */
    bool is_two_level;

    /** Whether it is factorised, or else given to algebraic multigrid. */
    bool is_direct;

    /** Whether a CondensedSolver takes its place where multigrid is weakest:
     * for an ImplicitTerm, and for an extension that need not iterate. */
    bool is_condensed;

    /** Whether it does so for every problem, as pays at a high degree. */
    bool is_always_condensed;

    /** What building the preconditioner costs, in iterations. */
    double setup_cost;
  };

  /** The costly part of a preconditioner, which is kept while the mesh moves.
   */
  template <int dim>
  class Preconditioner
  {
  public:
    /** What a two-level cycle takes from the operator of the present solve. */
    struct FineLevel
    {
      FineLevel(const EllipticOperator<dim> &matrix,
                const DegreeTransfer<dim>   &transfer);

      const EllipticOperator<dim> &matrix;
      const DegreeTransfer<dim>   &transfer;
      Smoother<dim>                smoother;
      mutable NodalVector          residual;
    };

    /** Empty unless the plan has two levels. Makes the @p transfer if need be.
     */
    static std::optional<FineLevel>
    fine_level(const EllipticOperator<dim>        &matrix,
               const PreconditionerPlan           &plan,
               std::optional<DegreeTransfer<dim>> &transfer);

    Preconditioner(const EllipticOperator<dim>    &matrix,
                   const PreconditionerPlan       &plan,
                   const std::optional<FineLevel> &fine);

    void
    vmult(NodalVector                    &result,
          const NodalVector              &load,
          const std::optional<FineLevel> &fine) const;

  private:
    void
    solve_coarse(NodalVector &solution) const;

    const NodalSpace<dim>        &coarse_space;
    bool                          is_joined;
    NormalFrames<dim>             frames;
    std::unique_ptr<CoarseSolver> coarse_solver;
    double                        largest_eigenvalue = 0;

    mutable NodalVector coarse_load;
    mutable NodalVector coarse_solution;
  };
} // namespace comoving
