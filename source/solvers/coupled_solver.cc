#include <comoving/mesh/face_share.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/condensed_solver.h>
#include <comoving/solvers/coupled_solver.h>
#include <comoving/solvers/elliptic_solver.h>
#include <comoving/solvers/interface_solver.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/repeated_solver.h>

namespace comoving
{
  namespace
  {
    /** This rank's share of the boundary's part of the system for u and the
     * speed. */
    template <int dim>
    std::vector<MatrixEntry>
    quasi_definite_entries(const ImplicitTerm<dim> &term,
                           const Unknown           &unknown,
                           const bool               is_floating)
    {
      // With Neumann data A is singular, and the last pivot of u could be zero.
      // This shift is far above round-off, and too small to cost an iteration.
      constexpr double relative_shift = 1e-6;
      const double     shift = relative_shift / term.boundary.diameter();

      const bool is_jump = unknown.facing == Unknown::Facing::free;
      const int  n       = term.boundary.n_nodes();
      std::vector<MatrixEntry> entries = term.coupled_entries(is_jump);
      for (int i = 0; i < (is_jump ? 2 * n : n); ++i)
        if (term.boundary.share().owns(i % n))
          entries.push_back({i,
                             i,
                             shift * term.law.mobility[i % n] *
                               term.boundary.weights()[i % n]});

      // For a balanced load, a spring at one node only adds a constant.
      if (is_floating && term.boundary.share().owns(0))
        entries.push_back({0,
                           0,
                           term.law.mobility[0] * term.boundary.measure() /
                             term.boundary.diameter()});
      return entries;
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
      , is_floating(unknown.facing == Unknown::Facing::free &&
                    std::count(unknown.held_faces.begin(),
                               unknown.held_faces.end(),
                               true) == 0)
    {}

    /** Takes out the null space, if there is one. */
    void
    level(NodalVector &field) const
    {
      if (is_floating)
        field.add(-field.mean_value());
    }

    /** For the matrix, the eigenvalue of a constant in place of zero.
     * Predictions would let that grow unseen. */
    double
    level_stiffness() const
    {
      return unknown.medium->sides[0].mobility[0] *
             mesh.moving_boundary().measure() / mesh.diameter() /
             mesh.n_nodes();
    }

    /** The preconditioner with that eigenvalue. */
    template <typename Apply>
    auto
    levelled(const Apply &apply) const
    {
      return [this, apply](const auto        &kept,
                           NodalVector       &result,
                           const NodalVector &residual) {
        if (!is_floating)
          return apply(kept, result, residual);
        NodalVector balanced = residual;
        level(balanced);
        apply(kept, result, balanced);
        result.add(residual.mean_value() / level_stiffness() -
                   result.mean_value());
      };
    }

    NodalVector
    solve_condensed(const ImplicitTerm<dim> &term, const LinearSystem &system)
    {
      return direct.solve(
        system,
        history,
        [&] {
          return std::make_unique<CondensedSolver<dim>>(
            mesh,
            unknown,
            quasi_definite_entries(term, unknown, is_floating),
            term.n_extra());
        },
        levelled(std::mem_fn(&CondensedSolver<dim>::vmult)));
    }

    /** The operator on the fields that the term does not see: zero on the
     * moving boundary, or without a jump there. */
    EllipticOperator<dim>
    inside_operator(const ImplicitTerm<dim> &term) const
    {
      Unknown inside           = unknown;
      inside.is_held_on_moving = unknown.facing != Unknown::Facing::free;
      inside.facing = inside.is_held_on_moving ? Unknown::Facing::held :
                                                 Unknown::Facing::joined;

      // A spring makes it definite, and barely shows beside a balanced load.
      constexpr double           weak = 1e-2;
      const std::vector<double> &k    = term.law.mobility;
      return {mesh,
              inside,
              {is_floating ? weak * *std::min_element(k.begin(), k.end()) /
                               mesh.diameter() :
                             0,
               0,
               {}}};
    }

    /** A block factorisation: the inside, the boundary, and the inside again.
     */
    NodalVector
    solve_by_parts(const ImplicitTerm<dim> &term, const LinearSystem &system)
    {
      const EllipticOperator<dim> inside = inside_operator(term);
      const auto fine = Preconditioner<dim>::fine_level(inside, plan, transfer);
      const InterfaceSolver<dim> interface(mesh, unknown, term);

      NodalVector load = mesh.space().make_vector();
      NodalVector part = mesh.space().make_vector();
      return iterative.solve(
        system,
        history,
        [&] {
          return std::make_unique<Preconditioner<dim>>(inside, plan, fine);
        },
        levelled([&](const Preconditioner<dim> &cycle,
                     NodalVector               &result,
                     const NodalVector         &residual) {
          load.copy_locally_owned_data_from(residual);
          inside.constraints.apply(load);
          cycle.vmult(result, load, fine);

          inside.laplace.vmult(load, result);
          combine(-1, load, 1, residual);
          interface.vmult(part, load);
          combine(1, result, 1, part);
          inside.vmult_laplace(load, part);
          cycle.vmult(part, load, fine);
          combine(1, result, -1, part);
        }));
    }

    const MovingMesh<dim> &mesh;
    Unknown                unknown;
    PreconditionerPlan     plan;
    SolutionHistory        history{SolutionHistory::for_state};

    RepeatedSolver<CondensedSolver<dim>> direct;
    RepeatedSolver<Preconditioner<dim>>  iterative;
    std::optional<DegreeTransfer<dim>>   transfer;

    const bool is_floating;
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
    Implementation &self = *implementation;
    AssertDimension(term.boundary.n_nodes(),
                    self.mesh.moving_boundary().n_nodes());
    AssertDimension(load.locally_owned_size(),
                    self.mesh.space().n_owned_nodes());
    const EllipticOperator<dim> elliptic(self.mesh, self.unknown, {});
    elliptic.constraints.apply(load);
    self.level(load);

    const LinearMap matrix = [&](NodalVector       &result,
                                 const NodalVector &field) {
      elliptic.vmult_laplace(result, field);
      add_to(result, term.flux_of(trace_of(field)));
      elliptic.constraints.join(result);
      if (self.is_floating)
        result.add(self.level_stiffness() * field.mean_value());
    };
    if (self.plan.is_condensed)
      return self.solve_condensed(term, {matrix, load, tolerance, term.tau});
    return self.solve_by_parts(
      term, {matrix, load, tolerance, self.unknown.medium->largest_reaction()});
  }

  template <int dim>
  std::vector<double>
  CoupledSolver<dim>::trace_of(const NodalVector &u) const
  {
    const NodalSpace<dim> &space  = implementation->mesh.space();
    std::vector<double>    values = space.moving.gather(u);
    if (implementation->unknown.facing == Unknown::Facing::free)
      {
        const std::vector<double> others = space.facing.gather(u);
        for (std::size_t i = 0; i < values.size(); ++i)
          values[i] -= others[i];
      }
    return values;
  }

  template <int dim>
  void
  CoupledSolver<dim>::add_to(NodalVector        &load,
                             std::vector<double> values) const
  {
    const NodalSpace<dim> &space = implementation->mesh.space();
    space.moving.add_to(load, values);
    if (implementation->unknown.facing != Unknown::Facing::free)
      return;
    for (double &value : values)
      value = -value;
    space.facing.add_to(load, values);
  }

  template class CoupledSolver<2>;
  template class CoupledSolver<3>;
} // namespace comoving
