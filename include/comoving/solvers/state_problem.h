#pragma once

#include <comoving/solvers/coupled_solver.h>
#include <comoving/solvers/elliptic_solver.h>

#include <vector>

namespace comoving
{
  /** The equation @f$-\nabla \cdot k \nabla u = f@f$ for the state u, and its
   * flux through the moving boundary. */
  template <int dim>
  class StateProblem
  {
  public:
    struct Data
    {
      /** @f$b_i = \int_D f \varphi_i@f$, and the Neumann data. */
      NodalVector load;

      /** At the nodes of the fixed boundary, zero off the Dirichlet faces;
       * empty if there are none. */
      std::vector<double> fixed_values;
    };

    struct Solution
    {
      NodalVector u;

      /**
       * @f$r = b - Au@f$ at the nodes of the moving boundary: the load of
       * @f$-k \nabla u \cdot \nu@f$, an order more accurate than the gradient.
       */
      std::vector<double> flux;
    };

    /** With an entry of @p is_dirichlet for each face of the fixed boundary. */
    StateProblem(const MovingMesh<dim>   &mesh,
                 const std::vector<bool> &is_dirichlet,
                 SolverControls          &controls);

    /** For the solves until the mesh moves; k is 1 if this is never called.
     * Collective. */
    void
    set_mobility(const std::function<double(const Point<dim> &)> &k,
                 bool                                             is_uniform);

    /** k at the nodes of the moving boundary. */
    const std::vector<double> &
    mobility() const
    {
      return mobility_on_moving;
    }

    /** Solves with u = @p moving_values, or 0 if empty, on the moving boundary.
     */
    Solution
    solve(const Data                &data,
          const std::vector<double> &moving_values,
          const SolverTolerance     &tolerance);

    /**
     * The same for a second series of problems, which those of solve() would
     * predict badly.
     */
    std::vector<double>
    flux_of_data(const Data                &data,
                 const std::vector<double> &moving_values,
                 const SolverTolerance     &tolerance);

    /**
     * Solves for u and the normal speed v of a linearly implicit step,
     * @f[ Au + P^T M v = b + P^T g, \quad MPu - Hv = t, @f]
     * and gives @f$Mv@f$ as the flux. t is the load of the @p values.
     */
    Solution
    solve_implicitly(const Data                &data,
                     const std::vector<double> &g,
                     const std::vector<double> &values,
                     const ImplicitTerm<dim>   &term,
                     double                     speed_tolerance);

    /** Solution::flux for any @p u. */
    std::vector<double>
    flux_of(const NodalVector &u, const Data &data) const;

    /** Whether the moving boundary ends on Dirichlet faces. No implicit solve
     * finds the speed there. */
    bool
    has_held_contacts() const
    {
      return !held_contacts.empty();
    }

    /** The error of u that changes the flux by @p speed_tolerance at most. */
    SolverTolerance
    tolerance_for(double speed_tolerance) const;

    /**
     * The load of @f$V \nu@f$ and the @p norm of V, for @f$V = \mathrm{drift} -
     * k \nabla u \cdot \nu@f$ with the gradient from the cell beside each face.

     */
    std::vector<Tensor<1, dim>>
    pointwise_flux(
      const NodalVector                                       &u,
      const std::function<double(const BoundaryPoint<dim> &)> &drift,
      double                                                  &norm) const;

  private:
    /** The field with these boundary values and zero elsewhere; takes its
     * product with A from @p load. */
    NodalVector
    lift(const std::vector<double> &fixed_values,
         const std::vector<double> &moving_values,
         NodalVector               &load) const;

    Solution
    solve_from(SolutionHistory           &history,
               const Data                &data,
               const std::vector<double> &moving_values,
               const SolverTolerance     &tolerance);

    /** The mean distance between nodes of the moving boundary. */
    double
    node_spacing() const;

    const MovingMesh<dim> &mesh;

    /** See Unknown::medium. */
    std::vector<Lanes>  medium;
    std::vector<double> mobility_on_moving;

    /** The nodes of the moving boundary that are on Dirichlet faces too. */
    std::vector<unsigned int> held_contacts;

    EllipticSolver<dim> plain_solver;
    SolutionHistory     plain_history;
    SolutionHistory     data_history;
    CoupledSolver<dim>  coupled_solver;
  };
} // namespace comoving
