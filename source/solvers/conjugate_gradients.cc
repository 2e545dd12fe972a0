#include <comoving/solvers/conjugate_gradients.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  Convergence
  conjugate_gradients(const LinearMap       &matrix,
                      const LinearMap       &preconditioner,
                      NodalVector           &solution,
                      const NodalVector     &load,
                      const SolverTolerance &tolerance,
                      const unsigned int     most_iterations)
  {
    AssertDimension(solution.size(), load.size());
    Assert(&solution != &load, ExcMessage("The load is needed throughout."));

    NodalVector residual(load.get_partitioner());
    NodalVector direction(load.get_partitioner());
    NodalVector scratch(load.get_partitioner());
    matrix(residual, solution);
    combine(-1, residual, 1, load);

    double first_error = 0;
    double last_error  = 1;
    for (unsigned int iteration = 1; iteration <= most_iterations; ++iteration)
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

        combine(iteration == 1 ? 0 : error / last_error, direction, 1, scratch);
        matrix(scratch, direction);
        const double length = error / global_dot(scratch, direction);
        if (!(length > 0 && std::isfinite(length)))
          return {false, iteration, 0};
        combine(1, solution, length, direction);
        combine(1, residual, -length, scratch);

        // The update just made has cut the error about as the last one did,
        // though one lucky iteration is trusted for two digits at most.
        constexpr double best_contraction = 1e-4;
        const double     contraction =
          iteration == 1 ? 1 :
                               std::clamp(error / last_error, best_contraction, 1.);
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
} // namespace comoving
