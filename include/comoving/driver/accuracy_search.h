#pragma once

#include <limits>
#include <optional>
#include <string>

namespace comoving
{
  /** Chooses the aims at which a problem is tried, until one meets `Accuracy`
   * or the effort is spent. It runs nothing itself. */
  class AccuracySearch
  {
  public:
    struct Trial
    {
      bool has_come_to_end = false;

      /** The estimate over the diameter; infinite if there is none. */
      double error = std::numeric_limits<double>::infinity();

      /** Nodes times linear solves. */
      double work = 0;
    };

    AccuracySearch(double accuracy, std::optional<double> first_aim);

    /** That of the next trial, or of the best one once the search is over. */
    double
    aim() const
    {
      return next_aim;
    }

    bool
    is_over() const
    {
      return has_ended;
    }

    /** Whether the next trial may well be the last. */
    bool
    is_promising() const;

    /** Takes what came of aim(). */
    void
    record(const Trial &trial);

    /** Ends the search, with the best trial so far. */
    void
    finish();

    /** For a checkpoint of the trial at aim(). Empty once it is over. */
    std::string
    save() const;

    /** Empty unless a search for this @p accuracy was @p saved. */
    static std::optional<AccuracySearch>
    load(const std::string &saved, double accuracy);

  private:
    /** What a checkpoint keeps, by name. */
    template <typename Search, typename Visit>
    static void
    visit_numbers(Search &search, const Visit &visit);

    double accuracy;
    double next_aim;
    bool   has_ended = false;

    /** As the last trial with an estimate had it. */
    double error_per_aim = 1;

    double best_aim;
    double least_error = std::numeric_limits<double>::infinity();
    double first_work  = 0;

    /** The trials in a row that have not halved the error. */
    double n_setbacks = 0;
  };
} // namespace comoving
