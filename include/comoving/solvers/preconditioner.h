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

    /** What building the preconditioner costs, in iterations. */
    double setup_cost;
  };

  /**
   * The costly part of a preconditioner, which is kept while the mesh moves,
   * and the record that tells when a new one would pay.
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

    Preconditioner(const EllipticOperator<dim>    &matrix,
                   const PreconditionerPlan       &plan,
                   const std::optional<FineLevel> &fine);

    void
    vmult(NodalVector                    &result,
          const NodalVector              &load,
          const std::optional<FineLevel> &fine) const;

    /** Notes that a solve gained so many digits in so many iterations. */
    void
    record(unsigned int n_iterations, double n_digits);

    /** Whether the last solve lost more to staleness than solves do on average,
     * set-up included. */
    bool
    is_worn_out() const;

  private:
    void
    solve_coarse(NodalVector &solution) const;

    const NodalSpace<dim>        &coarse_space;
    NormalFrames<dim>             frames;
    std::unique_ptr<CoarseSolver> coarse_solver;
    double                        largest_eigenvalue = 0;

    mutable NodalVector coarse_load;
    mutable NodalVector coarse_solution;

    double       best_digits_per_iteration = 0;
    double       last_waste                = 0;
    double       total_cost;
    unsigned int n_solves = 0;
  };
} // namespace comoving
