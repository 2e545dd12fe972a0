#pragma once

#include <comoving/base/config.h>

#include <vector>

namespace comoving
{
  /**
   * Lowers @p objective, which need not be smooth, by moving @p x along one of
   * the @p directions at a time, and halves the @p step @p n_halvings times
   * when none helps. A move must gain more than @p min_gain, so that round-off
   * does not decide it. Returns the lowest value.
   */
  template <typename Position, typename Direction, typename Objective>
  double
  compass_search(const Objective              &objective,
                 Position                     &x,
                 const std::vector<Direction> &directions,
                 double                        step,
                 const unsigned int            n_halvings,
                 const double                  min_gain)
  {
    constexpr unsigned int max_sweeps = 8; // Bounds a walk down a long slope.

    double lowest = objective(x);
    for (unsigned int i = 0; i <= n_halvings; ++i, step /= 2)
      for (unsigned int sweep = 0; sweep < max_sweeps; ++sweep)
        {
          const double before = lowest;
          for (const Direction &direction : directions)
            for (const double signed_step : {step, -step})
              {
                const Position trial = x + signed_step * direction;
                if (const double value = objective(trial);
                    value < lowest - min_gain)
                  {
                    lowest = value;
                    x      = trial;
                    break;
                  }
              }
          if (lowest == before)
            break;
        }
    return lowest;
  }
} // namespace comoving
