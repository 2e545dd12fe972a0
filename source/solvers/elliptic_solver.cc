#include <comoving/base/errors.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/elliptic_solver.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/vector_operations.h>

#include <list>


namespace comoving
{
  namespace
  {
    struct Convergence
    {
      bool         succeeded;
      unsigned int n_iterations;
      double       n_digits;
    };

    /**
     * Conjugate gradients. Unlike SolverCG, it stops on the preconditioned
     * residual, which estimates the error in the energy norm and so means the
     * same on any mesh and for any Robin coefficient.
     */
    Convergence
    conjugate_gradients(const LinearMap       &matrix,
                        const LinearMap       &preconditioner,
                        NodalVector           &solution,
                        const NodalVector     &load,
                        const SolverTolerance &tolerance,
                        const unsigned int     most_iterations)
    {
      NodalVector residual(load.get_partitioner());
      NodalVector direction(load.get_partitioner());
      NodalVector scratch(load.get_partitioner());
      matrix(residual, solution);
      combine(-1, residual, 1, load);

      double first_error = 0;
      double last_error  = 1;
      for (unsigned int iteration = 1; iteration <= most_iterations;
           ++iteration)
        {
          preconditioner(scratch, residual);
          double squares[2] = {local_dot(scratch, residual),
                               local_dot(solution, load)};
          sum_in_place(load.get_mpi_communicator(), squares, 2);
          const double error = squares[0];
          if (iteration == 1)
            first_error = error;
          if (!(error > 0))
            return {error == 0, iteration, 0};

          combine(
            iteration == 1 ? 0 : error / last_error, direction, 1, scratch);
          matrix(scratch, direction);
          const double length = error / global_dot(scratch, direction);
          if (!(length > 0 && std::isfinite(length)))
            return {false, iteration, 0};
          combine(1, solution, length, direction);
          combine(1, residual, -length, scratch);

          // The update just made has cut the error about as the last one did.
          const double contraction =
            iteration == 1 ? 1 : std::clamp(error / last_error, 1e-4, 1.);
          const double remaining = std::max(1., length) * error * contraction;
          if (std::sqrt(remaining) <=
              std::max(tolerance.absolute,
                       tolerance.relative * std::sqrt(std::abs(squares[1]))))
            return {true,
                    iteration,
                    std::log10(first_error / (error * contraction)) / 2};
          last_error = error;
        }
      return {false, most_iterations, 0};
    }
  } // namespace

  template <int dim>
  struct EllipticSolver<dim>::Implementation
  {
    using FineLevel = typename Preconditioner<dim>::FineLevel;

    struct Kept
    {
      double                               robin_mass;
      std::unique_ptr<Preconditioner<dim>> preconditioner;
    };

    /** Moves the slot for this Robin term to the front. It is empty unless fit
     * for use. */
    Kept &
    slot_for(const double robin_mass)
    {
      const auto mismatch = [&](const Kept &slot) {
        return robin_mass == slot.robin_mass ?
                 0 :
                 std::abs(std::log(robin_mass / slot.robin_mass));
      };
      const auto nearest = std::min_element(
        kept.begin(), kept.end(), [&](const Kept &a, const Kept &b) {
          return mismatch(a) < mismatch(b);
        });

      // A mismatch costs iterations as its square root.
      constexpr double near = 1.45;
      if (nearest != kept.end() && mismatch(*nearest) < std::log(near))
        kept.splice(kept.begin(), kept, nearest);
      else
        {
          if (kept.size() == capacity)
            kept.pop_back();
          kept.push_front({robin_mass, nullptr});
        }

      if (kept.front().preconditioner &&
          kept.front().preconditioner->is_worn_out())
        kept.front().preconditioner.reset();
      return kept.front();
    }

    const MovingMesh<dim> &mesh;
    Unknown                unknown;
    PreconditionerPlan     plan;
    SolverWork            &work;
    unsigned int           capacity;

    std::optional<DegreeTransfer<dim>> transfer{};

    /** The most recently used comes first. */
    std::list<Kept> kept{};
  };

  template <int dim>
  EllipticSolver<dim>::EllipticSolver(const MovingMesh<dim>       &mesh,
                                      const Unknown                unknown,
                                      const SolverControls::Method method,
                                      SolverWork                  &work,
                                      const unsigned int n_kept_preconditioners)
    : implementation(new Implementation{mesh,
                                        unknown,
                                        {mesh, method},
                                        work,
                                        n_kept_preconditioners})
  {}

  template <int dim>
  EllipticSolver<dim>::~EllipticSolver() = default;

  template <int dim>
  NodalVector
  EllipticSolver<dim>::solve(const RobinTerm       &robin,
                             NodalVector            load,
                             const SolverTolerance &tolerance,
                             SolutionHistory       &history,
                             const BoundaryMap     &exact_term)
  {
    Implementation             &self = *implementation;
    const EllipticOperator<dim> elliptic(self.mesh, self.unknown, robin);
    const BoundaryLink<dim>    &link = self.mesh.space().moving;
    elliptic.clear_held_nodes(load, self.mesh.space());
    ++self.work.n_solves;

    NodalVector  solution(load.get_partitioner());
    const double load_square = global_dot(load, load);
    if (!std::isfinite(load_square))
      throw Failure(Status::invalid_data,
                    "The data are too large to compute with.");
    if (load_square == 0)
      return solution;

    const LinearMap matrix = [&](NodalVector       &result,
                                 const NodalVector &field) {
      if (!exact_term)
        return elliptic.vmult(result, field);
      elliptic.vmult_laplace(result, field);
      link.add_to(result, exact_term(link.gather(field)));
    };

    std::optional<typename Implementation::FineLevel> fine;
    if (self.plan.is_two_level)
      {
        if (!self.transfer)
          self.transfer.emplace(self.mesh, elliptic.n_components);
        fine.emplace(elliptic, *self.transfer);
      }

    for (auto &slot = self.slot_for(robin.mass);; slot.preconditioner.reset())
      {
        const bool is_new = !slot.preconditioner;
        if (is_new)
          {
            slot = {
              robin.mass,
              std::make_unique<Preconditioner<dim>>(elliptic, self.plan, fine)};
            ++self.work.n_setups;
          }

        history.predict(solution, matrix, load);
        const Convergence convergence = conjugate_gradients(
          matrix,
          [&](NodalVector &result, const NodalVector &residual) {
            slot.preconditioner->vmult(result, residual, fine);
          },
          solution,
          load,
          tolerance,
          is_new ? 2000 : 200);
        self.work.n_iterations += convergence.n_iterations;

        if (convergence.succeeded)
          {
            slot.preconditioner->record(convergence.n_iterations,
                                        convergence.n_digits);
            history.remember(solution);
            return solution;
          }
        if (is_new)
          throw Failure(Status::solver_failure,
                        "Conjugate gradients did not converge in " +
                          std::to_string(convergence.n_iterations) +
                          " iterations.");
      }
  }

  template class EllipticSolver<2>;
  template class EllipticSolver<3>;
} // namespace comoving
