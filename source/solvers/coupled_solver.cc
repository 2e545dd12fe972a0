#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/condensed_solver.h>
#include <comoving/solvers/coupled_solver.h>
#include <comoving/solvers/elliptic_solver.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/repeated_solver.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    /** The boundary's part of the system for u and the speed. */
    template <int dim>
    std::vector<MatrixEntry>
    quasi_definite_entries(const ImplicitTerm<dim> &term)
    {
      // With Neumann data A is singular, and the last pivot of u could be zero.
      // This shift is far above round-off, and too small to cost an iteration.
      constexpr double relative_shift = 1e-6;
      const double shift = relative_shift / term.boundary.surface().diameter();

      std::vector<MatrixEntry> entries = term.coupled_entries();
      for (int i = 0; i < int(term.boundary.n_nodes()); ++i)
        entries.push_back(
          {i, i, shift * term.law.mobility[i] * term.boundary.weights()[i]});
      return entries;
    }

    /**
     * The same system on the boundary alone. On a wave of number k, the inside
     * adds k to it. (k0 M + S / k0) / 2 is close to that from where the
     * implicit term gives out to the shortest wave of a face, with k0 between.
     */
    template <int dim>
    SparseCholesky
    factorise_interface(const ImplicitTerm<dim> &term,
                        const Boundary<dim>     &plane)
    {
      const Surface<dim> &surface = term.boundary.surface();
      std::vector<double> middles;
      for (unsigned int f = 0; f < surface.n_faces(); ++f)
        {
          const auto   mass = plane.face_mass(f);
          const double shortest =
            2 * (surface.degree + 1) /
            std::pow(std::accumulate(mass.begin(), mass.end(), 0.),
                     1. / (dim - 1));
          const double longest = std::min(
            std::max(term.crossover(), 1 / surface.diameter()), shortest);
          middles.push_back(std::sqrt(shortest * longest));
        }

      std::vector<MatrixEntry> entries = term.coupled_entries();
      for_each_entry(
        term.boundary,
        [&](unsigned int f, int i, int j, double mass, double stiffness) {
          if (j <= i)
            entries.push_back(
              {i,
               j,
               std::sqrt(term.law.mobility[i] * term.law.mobility[j]) *
                 (middles[f] * mass + stiffness / middles[f]) / 2});
        });
      return {int(surface.nodes.size() + term.n_extra()), entries};
    }
  } // namespace

  template <int dim>
  struct CoupledSolver<dim>::Implementation
  {
    Implementation(const MovingMesh<dim> &mesh,
                   const Unknown         &unknown,
                   SolverControls        &controls)
      : mesh(mesh)
      , unknown(unknown)
      , plan(mesh, controls.method)
      , direct(controls.state,
               most_kept_preconditioners,
               CondensedSolver<dim>::setup_cost)
      , iterative(controls.state, 1, plan.setup_cost)
    {}

    NodalVector
    solve_condensed(const ImplicitTerm<dim> &term, const LinearSystem &system)
    {
      return direct.solve(
        system,
        history,
        [&] {
          return std::make_unique<CondensedSolver<dim>>(
            mesh, unknown, quasi_definite_entries(term), term.n_extra());
        },
        std::mem_fn(&CondensedSolver<dim>::vmult));
    }

    /** A block factorisation: the inside, the boundary, and the inside again.
     */
    NodalVector
    solve_by_parts(const ImplicitTerm<dim> &term, const LinearSystem &system)
    {
      const BoundaryLink<dim>    &link = mesh.space().moving;
      const EllipticOperator<dim> inside(
        mesh,
        {false, true, true, false, unknown.held_faces, unknown.medium},
        {});
      const auto fine = Preconditioner<dim>::fine_level(inside, plan, transfer);
      const SparseCholesky interface =
        factorise_interface(term, mesh.plane_boundary());

      NodalVector load = mesh.space().make_vector();
      NodalVector part = mesh.space().make_vector();
      return iterative.solve(
        system,
        history,
        [&] {
          return std::make_unique<Preconditioner<dim>>(inside, plan, fine);
        },
        [&](const Preconditioner<dim> &cycle,
            NodalVector               &result,
            const NodalVector         &residual) {
          load.copy_locally_owned_data_from(residual);
          inside.constraints.apply(load);
          cycle.vmult(result, load, fine);

          inside.laplace.vmult(load, result);
          combine(-1, load, 1, residual);
          std::vector<double> on_boundary = link.gather(load);
          on_boundary.resize(on_boundary.size() + term.n_extra());
          interface.solve(on_boundary);
          on_boundary.resize(term.boundary.n_nodes());

          part = 0;
          link.add_to(part, on_boundary);
          combine(1, result, 1, part);
          inside.vmult(load, part);
          cycle.vmult(part, load, fine);
          combine(1, result, -1, part);
        });
    }

    const MovingMesh<dim> &mesh;
    Unknown                unknown;
    PreconditionerPlan     plan;
    SolutionHistory        history{SolutionHistory::for_state};

    RepeatedSolver<CondensedSolver<dim>> direct;
    RepeatedSolver<Preconditioner<dim>>  iterative;
    std::optional<DegreeTransfer<dim>>   transfer;
  };

  template <int dim>
  CoupledSolver<dim>::CoupledSolver(const MovingMesh<dim> &mesh,
                                    const Unknown         &unknown,
                                    SolverControls        &controls)
    : implementation(std::make_unique<Implementation>(mesh, unknown, controls))
  {}

  template <int dim>
  CoupledSolver<dim>::~CoupledSolver() = default;

  template <int dim>
  NodalVector
  CoupledSolver<dim>::solve(const ImplicitTerm<dim> &term,
                            NodalVector              load,
                            const SolverTolerance   &tolerance)
  {
    Implementation          &self = *implementation;
    const BoundaryLink<dim> &link = self.mesh.space().moving;
    AssertDimension(term.boundary.n_nodes(), link.topology.nodes.size());
    AssertDimension(load.locally_owned_size(),
                    self.mesh.space().n_owned_nodes());
    const EllipticOperator<dim> elliptic(self.mesh, self.unknown, {});
    elliptic.constraints.apply(load);

    const LinearMap matrix = [&](NodalVector       &result,
                                 const NodalVector &field) {
      elliptic.vmult_laplace(result, field);
      link.add_to(
        result, term.mass_over_h(term.boundary.apply_mass(link.gather(field))));
    };
    if (self.plan.is_condensed)
      return self.solve_condensed(term, {matrix, load, tolerance, term.tau});
    return self.solve_by_parts(term, {matrix, load, tolerance, 0});
  }

  template class CoupledSolver<2>;
  template class CoupledSolver<3>;
} // namespace comoving
