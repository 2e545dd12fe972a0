#pragma once

#include <comoving/base/errors.h>
#include <comoving/solvers/conjugate_gradients.h>
#include <comoving/solvers/vector_operations.h>

#include <algorithm>
#include <list>
#include <memory>

namespace comoving
{
  /** The record that tells when a new preconditioner would pay. */
  class Wear
  {
  public:
    /** @p setup_cost is in iterations. */
    explicit Wear(double setup_cost);

    void
    record(const Convergence &convergence);

    /** Whether the last solve lost more to staleness than solves do on average,
     * set-up included. */
    bool
    is_worn_out() const;

  private:
    double       best_digits_per_iteration = 0;
    double       last_waste                = 0;
    double       total_cost;
    unsigned int n_solves = 0;
  };

  /** One of a series of similar symmetric positive definite systems. */
  struct LinearSystem
  {
    LinearMap          matrix;
    const NodalVector &load;
    SolverTolerance    tolerance;

    /** The size of the boundary term. Systems of about the same size share a
     * preconditioner. */
    double boundary_scale;
  };

  /**
   * Conjugate gradients from a predicted solution, with preconditioners that
   * are kept for as long as they pay.
   */
  template <typename Kept>
  class RepeatedSolver
  {
  public:
    RepeatedSolver(SolverWork        &work,
                   const unsigned int capacity,
                   const double       setup_cost)
      : work(work)
      , capacity(capacity)
      , setup_cost(setup_cost)
    {
      Assert(capacity > 0,
             ExcMessage("There is no room for a preconditioner."));
    }

    /**
     * `build()` gives a new `std::unique_ptr<Kept>`, which `apply(kept, result,
     * residual)` uses. Throws a Failure if even a new one does not help.
     */
    template <typename Build, typename Apply>
    NodalVector
    solve(const LinearSystem &system,
          SolutionHistory    &history,
          const Build        &build,
          const Apply        &apply)
    {
      ++work.n_solves;
      NodalVector  solution(system.load.get_partitioner());
      const double load_square = global_dot(system.load, system.load);
      if (!std::isfinite(load_square))
        throw Failure(Status::invalid_data,
                      "The data are too large to compute with.");
      if (load_square == 0)
        return solution;

      // Far more than a sound solve takes. An old preconditioner gives up
      // early, since a new one gets another try.
      constexpr unsigned int most_if_new = 2000, most_if_old = 200;
      for (Slot &slot = slot_for(system.boundary_scale);; slot.kept.reset())
        {
          const bool is_new = !slot.kept;
          if (is_new)
            {
              slot = {system.boundary_scale, build(), Wear(setup_cost)};
              ++work.n_setups;
            }

          history.predict(solution, system.matrix, system.load);
          const Convergence convergence = conjugate_gradients(
            system.matrix,
            [&](NodalVector &result, const NodalVector &residual) {
              apply(*slot.kept, result, residual);
            },
            solution,
            system.load,
            system.tolerance,
            is_new ? most_if_new : most_if_old);
          work.n_iterations += convergence.n_iterations;

          if (convergence.succeeded)
            {
              slot.wear.record(convergence);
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

  private:
    struct Slot
    {
      double                boundary_scale;
      std::unique_ptr<Kept> kept;
      Wear                  wear;
      unsigned int          n_idle_solves = 0;
    };

    /** Moves the slot for this scale to the front. It is empty unless fit for
     * use. */
    Slot &
    slot_for(const double scale)
    {
      // More solves than any step has: its step size is out of use.
      constexpr unsigned int most_idle_solves = 40;
      slots.remove_if(
        [](Slot &slot) { return ++slot.n_idle_solves > most_idle_solves; });

      const auto mismatch = [&](const Slot &slot) {
        return scale == slot.boundary_scale ?
                 0 :
                 std::abs(std::log(scale / slot.boundary_scale));
      };
      const auto nearest = std::min_element(
        slots.begin(), slots.end(), [&](const Slot &a, const Slot &b) {
          return mismatch(a) < mismatch(b);
        });

      // A mismatch costs iterations as its square root.
      constexpr double near = 1.45;
      if (nearest != slots.end() && mismatch(*nearest) < std::log(near))
        slots.splice(slots.begin(), slots, nearest);
      else
        {
          if (slots.size() == capacity)
            slots.pop_back();
          slots.push_front({scale, nullptr, Wear(setup_cost)});
        }

      Slot &slot         = slots.front();
      slot.n_idle_solves = 0;
      if (slot.wear.is_worn_out())
        slot.kept.reset();
      return slot;
    }

    SolverWork  &work;
    unsigned int capacity;
    double       setup_cost;

    /** The most recently used comes first. */
    std::list<Slot> slots;
  };
} // namespace comoving
