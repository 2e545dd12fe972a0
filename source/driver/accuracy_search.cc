#include <comoving/base/format.h>
#include <comoving/driver/accuracy_search.h>
#include <comoving/driver/resolution.h>
#include <comoving/output/checkpoint.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    double
    first_aim_for(const double accuracy)
    {
      // An estimate is mostly some times the aim.
      constexpr double share = 0.2;
      return std::clamp(
        share * accuracy, Effort::usual_aim, Effort::loosest_aim);
    }
  } // namespace

  AccuracySearch::AccuracySearch(const double                accuracy,
                                 const std::optional<double> first_aim)
    : accuracy(accuracy)
    , next_aim(first_aim.value_or(first_aim_for(accuracy)))
    , best_aim(next_aim)
  {}

  bool
  AccuracySearch::is_promising() const
  {
    // Outputs in vain cost far less than running a trial twice.
    constexpr double most_luck = 30;
    return next_aim * error_per_aim <= most_luck * accuracy;
  }

  void
  AccuracySearch::finish()
  {
    has_ended = true;
    if (std::isfinite(least_error))
      next_aim = best_aim;
  }

  void
  AccuracySearch::record(const Trial &trial)
  {
    Assert(!has_ended, ExcMessage("The search is over."));
    // An ending that the usual resolution meets too is the problem's.
    if (!trial.has_come_to_end && next_aim <= Effort::usual_aim)
      return finish();

    n_setbacks = trial.error < least_error / 2 ? 0 : n_setbacks + 1;
    if (trial.error < least_error)
      std::tie(best_aim, least_error) = std::pair(next_aim, trial.error);
    if (trial.has_come_to_end &&
        (first_work == 0 || next_aim >= Effort::usual_aim))
      first_work = trial.work;

    constexpr double most_work = 40;
    if (trial.error <= accuracy || n_setbacks == 2 ||
        trial.work > most_work * first_work || next_aim <= Effort::least_aim)
      return finish();

    if (std::isinf(trial.error) && next_aim > Effort::usual_aim)
      {
        next_aim = Effort::usual_aim;
        return;
      }

    // It aims below the goal. A longer stride could overshoot the bound on the
    // work by far, and a setback may be from one too short to change the mesh.
    constexpr double safety = 0.5, longest_stride = 1e-3;
    const double     shortest_stride = n_setbacks == 0 ? 0.4 : 0.1;
    if (std::isfinite(trial.error))
      error_per_aim = trial.error / next_aim;
    next_aim = std::max(next_aim * std::clamp(safety * accuracy / trial.error,
                                              longest_stride,
                                              shortest_stride),
                        Effort::least_aim);
  }

  template <typename Search, typename Visit>
  void
  AccuracySearch::visit_numbers(Search &search, const Visit &visit)
  {
    visit("accuracy", search.accuracy);
    visit("aim", search.next_aim);
    visit("error per aim", search.error_per_aim);
    visit("best aim", search.best_aim);
    visit("least error", search.least_error);
    visit("first work", search.first_work);
    visit("setbacks", search.n_setbacks);
  }

  std::string
  AccuracySearch::save() const
  {
    Records numbers;
    visit_numbers(*this, [&](const char *name, const double value) {
      numbers[name] = all_digits(value);
    });
    return has_ended ? "" : pack_pairs(numbers);
  }

  std::optional<AccuracySearch>
  AccuracySearch::load(const std::string &saved, const double accuracy)
  {
    Records        numbers = unpack_pairs(saved);
    AccuracySearch search(accuracy, {});
    visit_numbers(search, [&](const char *name, double &value) {
      value = std::strtod(numbers[name].c_str(), nullptr);
    });
    return search.accuracy == accuracy ? std::optional(search) : std::nullopt;
  }
} // namespace comoving
