#pragma once

#include <comoving/mesh/weighted_integrals.h>
#include <comoving/solvers/coupled_solver.h>
#include <comoving/solvers/elliptic_solver.h>

#include <vector>

namespace comoving
{
  /** How two phases meet. */
  enum class Coupling
  {
    /** The condition is on u, and the fluxes out of both add up. */
    same_value,
    /** The condition is on the jump of u, and one flux passes through. */
    same_flux
  };

  /** The equation @f$su - \nabla \cdot k \nabla u = f@f$ for the state u, and
   * its flux through the moving boundary. All solves are collective. */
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

      /** What a second phase's u has more than Coupling::same_value says, or
       * empty. */
      std::vector<double> offsets = {};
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
                 SolverControls          &controls,
                 Coupling                 coupling = Coupling::same_value);

    /** For the solves until the mesh moves; k is 1 if this is never called.
     * Collective. */
    void
    set_mobility(const Weight<dim> &k);

    /** The same for s, which is 0. Its @p integrals have that weight. */
    void
    set_reaction(const Weight<dim> &s, const WeightedIntegrals<dim> &integrals);

    /**
     * At the nodes of the moving boundary, the flux that a ripple of the
     * condition drives, over its wave number: k, or for two phases their sum or
     * @f$k_1 k_2 / (k_1 + k_2)@f$.
     */
    const std::vector<double> &
    mobility() const
    {
      return joint_mobility;
    }

    /** Solves with u = @p moving_values, or 0 if empty, on the moving boundary.
     * Not for a jump. */
    Solution
    solve(const Data                &data,
          const std::vector<double> &moving_values,
          const SolverTolerance     &tolerance);

    /**
     * The same for a second series of problems, which those of solve() would
     * predict badly.
     */
    Solution
    solve_aside(const Data                &data,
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

    /** The same for a step of no length, but with the flux of u. */
    Solution
    solve_coupled(const Data                &data,
                  const std::vector<double> &g,
                  const std::vector<double> &values,
                  ImplicitLaw                law,
                  double                     speed_tolerance);

    /**
     * A shift of the moving boundary by d changes the condition's u by -d times
     * this speed over the mobility. It is at the nodes, for the @p flux of a
     * solution. Not for two phases with the same value.
     */
    std::vector<double>
    pull_of_flux(const std::vector<double> &flux) const;

    /** The same from the slopes of @p u, which is less accurate. Not for a
     * jump. */
    std::vector<double>
    pull_of_state(const NodalVector &u) const;

    /** Whether the condition is on the jump between two phases. */
    const bool is_jump;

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

  private:
    /** The field with the @p data's and these boundary values and zero
     * elsewhere; takes its product with A from @p load. */
    NodalVector
    lift(const Data                &data,
         const std::vector<double> &moving_values,
         NodalVector               &load) const;

    Solution
    solve_from(SolutionHistory           &history,
               const Data                &data,
               const std::vector<double> &moving_values,
               const SolverTolerance     &tolerance);

    Solution
    solve_with(const ImplicitTerm<dim>   &term,
               const Data                &data,
               const std::vector<double> &g,
               const std::vector<double> &values,
               const SolverTolerance     &tolerance);

    std::vector<double>
    flux_of(const NodalVector &u, const Data &data) const;

    /** The load of the flux out of a @p phase, by the gradient. */
    std::vector<double>
    pointwise_flux_of(const NodalVector &u, unsigned int phase) const;

    /** The mean distance between nodes of the moving boundary. */
    double
    node_spacing() const;

    const MovingMesh<dim> &mesh;

    Medium              medium;
    std::vector<double> joint_mobility;

    /** The nodes of the moving boundary that are on Dirichlet faces too. */
    std::vector<unsigned int> held_contacts;

    EllipticSolver<dim> plain_solver;
    SolutionHistory     plain_history;
    SolutionHistory     data_history;
    CoupledSolver<dim>  coupled_solver;
  };
} // namespace comoving
