#include <comoving/solvers/repeated_solver.h>

namespace comoving
{
  Wear::Wear(const double setup_cost)
    : total_cost(setup_cost)
  {}

  void
  Wear::record(const Convergence &convergence)
  {
    Assert(convergence.succeeded && convergence.n_iterations > 0,
           ExcMessage("Only a finished solve has a rate."));
    const double n_iterations = convergence.n_iterations;
    const double n_digits     = convergence.n_digits;

    // The first iterations remove rough errors, and flatter the rate.
    constexpr double telling_digits = 3;
    if (best_digits_per_iteration == 0 || n_digits > telling_digits)
      best_digits_per_iteration =
        std::max(best_digits_per_iteration, n_digits / n_iterations);
    last_waste =
      best_digits_per_iteration > 0 ?
        std::max(0., n_iterations - n_digits / best_digits_per_iteration) :
        0;
    total_cost += last_waste;
    ++n_solves;
  }

  bool
  Wear::is_worn_out() const
  {
    return last_waste * n_solves > total_cost;
  }
} // namespace comoving
