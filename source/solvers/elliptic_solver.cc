#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/condensed_solver.h>
#include <comoving/solvers/elliptic_solver.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/repeated_solver.h>

namespace comoving
{
  template <int dim>
  struct EllipticSolver<dim>::Implementation
  {
    const MovingMesh<dim>               &mesh;
    Unknown                              unknown;
    PreconditionerPlan                   plan;
    RepeatedSolver<Preconditioner<dim>>  solver;
    RepeatedSolver<CondensedSolver<dim>> condensed;
    std::optional<DegreeTransfer<dim>>   transfer{};
  };

  template <int dim>
  EllipticSolver<dim>::EllipticSolver(const MovingMesh<dim>       &mesh,
                                      const Unknown               &unknown,
                                      const SolverControls::Method method,
                                      SolverWork                  &work,
                                      const unsigned int n_kept_preconditioners)
  {
    const PreconditionerPlan plan(mesh, method);
    implementation = std::make_unique<Implementation>(Implementation{
      mesh,
      unknown,
      plan,
      {work, n_kept_preconditioners, plan.setup_cost},
      {work, n_kept_preconditioners, CondensedSolver<dim>::setup_cost}});
  }

  template <int dim>
  EllipticSolver<dim>::~EllipticSolver() = default;

  template <int dim>
  NodalVector
  EllipticSolver<dim>::solve(const RobinTerm       &robin,
                             NodalVector            load,
                             const SolverTolerance &tolerance,
                             SolutionHistory       &history)
  {
    Implementation             &self = *implementation;
    const EllipticOperator<dim> elliptic(self.mesh, self.unknown, robin);
    elliptic.constraints.apply(load);

    const LinearSystem system{
      [&](NodalVector &result, const NodalVector &field) {
        elliptic.vmult(result, field);
      },
      load,
      tolerance,
      self.unknown.medium != nullptr ? self.unknown.medium->largest_reaction() :
                                       robin.mass};
    if (self.plan.is_always_condensed)
      return self.condensed.solve(
        system,
        history,
        [&] {
          return std::make_unique<CondensedSolver<dim>>(
            self.mesh, self.unknown, elliptic.boundary_entries());
        },
        [&](const CondensedSolver<dim> &solver,
            NodalVector                &result,
            const NodalVector          &residual) {
          solver.vmult(result, residual);
          elliptic.constraints.apply(result);
        });

    const auto fine =
      Preconditioner<dim>::fine_level(elliptic, self.plan, self.transfer);
    return self.solver.solve(
      system,
      history,
      [&] {
        return std::make_unique<Preconditioner<dim>>(elliptic, self.plan, fine);
      },
      [&](const Preconditioner<dim> &preconditioner,
          NodalVector               &result,
          const NodalVector         &residual) {
        preconditioner.vmult(result, residual, fine);
        // A kept one has the tangents of an earlier mesh.
        elliptic.constraints.apply(result);
      });
  }

  template class EllipticSolver<2>;
  template class EllipticSolver<3>;
} // namespace comoving
