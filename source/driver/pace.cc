#include <comoving/base/format.h>
#include <comoving/driver/pace.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace comoving
{
  void
  refuse_to_crawl(const std::vector<Statistics> &history, const double end_time)
  {
    // A day's work even on the smallest mesh.
    constexpr double most_steps = 1e7;
    // Longer than the short steps of any corner or pulse last.
    constexpr std::size_t window = 500;
    if (history.size() <= 2 * window)
      return;

    const auto time_before = [&](const std::size_t n_steps) {
      return history[history.size() - 1 - n_steps].time;
    };
    const double step = (time_before(0) - time_before(window)) / window;
    const double old_step =
      (time_before(window) - time_before(2 * window)) / window;
    const double n_left = (end_time - time_before(0)) / step;
    // Steps that grow by so much in a window will soon be long.
    constexpr double recovery = 1.5;
    if (step > recovery * old_step || n_left < most_steps)
      return;

    // A far End time may only mean "until it ends", if the shape is changing.
    constexpr double notable_change = 2e-3;
    const auto       volume_sum     = [&](const auto end) {
      return std::accumulate(
        end - window, end, 0., [](const double sum, const Statistics &row) {
          return sum + row.enclosed_volume;
        });
    };
    const double volume = volume_sum(history.end());
    if (std::abs(volume - volume_sum(history.end() - window)) <=
        notable_change * volume)
      throw Failure(Status::interrupted,
                    "The steps stay near " + brief(step, 2) +
                      ", so the End time is " + brief(n_left, 2) +
                      " steps away. Check the units, and how fast the data "
                      "vary. To go on all the same, set Maximum steps and use "
                      "--resume.");
  }

  bool
  has_come_to_rest(const std::vector<Statistics> &history,
                   const double                   tolerance)
  {
    double way = 0;
    for (const Statistics &row : history)
      way += row.step_size * row.residual;
    return way > 0 && history.back().time * history.back().residual <
                        std::sqrt(tolerance) * way;
  }

  Failure
  ending_of_search(const std::vector<Statistics> &history)
  {
    // The residual may well rise for some steps on the way to a shape.
    constexpr std::size_t patience = 100;
    Assert(!history.empty(), ExcEmptyObject());
    const auto least = std::min_element(
      history.begin(), history.end(), [](const auto &a, const auto &b) {
        return a.residual < b.residual;
      });
    if (history.back().step < least->step + patience)
      return {Status::not_converged,
              "The run has taken its Maximum steps. Raise them, and continue "
              "with --resume."};
    return {Status::not_converged,
            "The residual was least at step " + std::to_string(least->step) +
              ", with " + brief(least->residual, 2) +
              ", and has not come down to that again."};
  }
} // namespace comoving
