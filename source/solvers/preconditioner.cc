#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  template <int dim>
  PreconditionerPlan::PreconditionerPlan(const MovingMesh<dim>       &mesh,
                                         const SolverControls::Method method)
  {
    // Where the benchmark shows the faster method to change.
    const std::uint64_t most_nodes_on_one_level = dim == 2 ? 600 : 200;
    const std::uint64_t most_cells_factorised   = dim == 2 ? 12000 : 200;
    const unsigned int  most_degree_smoothed    = 4;
    const std::uint64_t most_nodes_condensed    = 100000;

    const bool is_automatic = method == SolverControls::Method::automatic;
    is_direct = is_automatic ? mesh.n_cells() <= most_cells_factorised :
                               method == SolverControls::Method::direct;
    is_two_level =
      mesh.degree() > 1 &&
      (is_automatic ? mesh.n_nodes() > most_nodes_on_one_level : !is_direct);
    is_condensed        = is_direct && (dim == 2 || !is_two_level);
    is_always_condensed = is_condensed &&
                          mesh.degree() > most_degree_smoothed &&
                          mesh.n_nodes() <= most_nodes_condensed;

    // Two levels assemble only Q_1, and their iterations cost more.
    constexpr double cost_of_two_levels = 6, cost_of_one_level = 30;
    setup_cost = is_two_level ? cost_of_two_levels : cost_of_one_level;
  }

  template PreconditionerPlan::PreconditionerPlan(const MovingMesh<2> &,
                                                  SolverControls::Method);
  template PreconditionerPlan::PreconditionerPlan(const MovingMesh<3> &,
                                                  SolverControls::Method);

  template <int dim>
  Preconditioner<dim>::FineLevel::FineLevel(const EllipticOperator<dim> &matrix,
                                            const DegreeTransfer<dim> &transfer)
    : matrix(matrix)
    , transfer(transfer)
    , smoother(matrix)
    , residual(matrix.mesh.space().make_vector(matrix.n_components))
  {}

  template <int dim>
  std::optional<typename Preconditioner<dim>::FineLevel>
  Preconditioner<dim>::fine_level(const EllipticOperator<dim>        &matrix,
                                  const PreconditionerPlan           &plan,
                                  std::optional<DegreeTransfer<dim>> &transfer)
  {
    if (!plan.is_two_level)
      return {};
    if (!transfer)
      transfer.emplace(matrix.mesh, matrix.n_components);
    return std::make_optional<FineLevel>(matrix, *transfer);
  }

  template <int dim>
  Preconditioner<dim>::Preconditioner(const EllipticOperator<dim>    &matrix,
                                      const PreconditionerPlan       &plan,
                                      const std::optional<FineLevel> &fine)
    : coarse_space(fine ? matrix.mesh.linear_space() : matrix.mesh.space())
    , is_joined(matrix.unknown.facing == Unknown::Facing::joined)
    , frames(matrix, coarse_space)
    , coarse_solver(
        plan.is_direct ? make_direct_solver(matrix, coarse_space, frames) :
        coarse_space.families && !matrix.unknown.is_vector && !is_joined ?
                         make_family_cycle(matrix, coarse_space, frames) :
                         make_algebraic_multigrid(matrix, coarse_space, frames))
    , largest_eigenvalue(fine ? fine->smoother.estimate_largest_eigenvalue() :
                                0)
  {
    Assert(fine.has_value() == plan.is_two_level,
           ExcMessage("The fine level is not of this plan."));
    if (fine || matrix.unknown.is_vector || is_joined)
      coarse_load = coarse_space.make_vector(matrix.n_components);
    if (fine)
      coarse_solution = coarse_space.make_vector(matrix.n_components);
  }

  template <int dim>
  void
  Preconditioner<dim>::solve_coarse(NodalVector &solution) const
  {
    frames.reflect(coarse_load);
    frames.clear_held(coarse_load);
    if (is_joined)
      {
        const BoundaryLink<dim> &facing = coarse_space.facing;
        coarse_space.moving.add_to(coarse_load, facing.gather(coarse_load));
        facing.set(coarse_load,
                   std::vector<double>(facing.topology.nodes.size()));
      }
    coarse_solver->vmult(solution, coarse_load);
    if (is_joined)
      coarse_space.facing.set(solution, coarse_space.moving.gather(solution));
    frames.clear_held(solution);
    frames.reflect(solution);
  }

  template <int dim>
  void
  Preconditioner<dim>::vmult(NodalVector                    &result,
                             const NodalVector              &load,
                             const std::optional<FineLevel> &fine) const
  {
    Assert(fine.has_value() == (coarse_solution.size() > 0),
           ExcMessage("It was built for another number of levels."));
    if (!fine && coarse_load.size() == 0)
      return coarse_solver->vmult(result, load);
    if (!fine)
      {
        coarse_load.copy_locally_owned_data_from(load);
        return solve_coarse(result);
      }

    NodalVector &residual = fine->residual;
    result                = 0;
    residual.copy_locally_owned_data_from(load);
    fine->smoother.smooth(result, residual, largest_eigenvalue, true);

    fine->transfer.restrict_load(coarse_load, residual);

    solve_coarse(coarse_solution);

    fine->transfer.add_interpolation(result, coarse_solution);
    fine->matrix.constraints.apply(result);

    fine->matrix.vmult(residual, result);
    combine(-1, residual, 1, load);
    fine->smoother.smooth(result, residual, largest_eigenvalue, false);
  }

  template class Preconditioner<2>;
  template class Preconditioner<3>;
} // namespace comoving
