#pragma once

#include <comoving/driver/accuracy_search.h>
#include <comoving/driver/run.h>

namespace comoving
{
  /**
   * Estimates the error of a run by a companion at another resolution, and
   * finds the effort that `Accuracy` takes. No output sees the runs that it
   * makes. All functions are collective.
   */
  template <int dim>
  class ErrorControl
  {
  public:
    ErrorControl(const Services<dim>  &services,
                 const SchemeSettings &wishes,
                 unsigned int          level);

    void
    begin_search();

    /** Goes on with the search, if a checkpoint has @p saved one for this
     * `Accuracy`. */
    void
    resume_search(const std::string &saved);

    /** Empty unless is_searching(). */
    std::string
    saved_search() const;

    /**
     * Makes trials, and returns the least effort that meets `Accuracy`, or else
     * the best one. If the caller @p can_discard a run, a promising trial is
     * left to it: then is_searching(), and accepts() must see that run.
     */
    Effort
    search(bool can_discard);

    bool
    is_searching() const;

    /** Whether the search ends with this @p run, which has ended as the @p
     * summary says. */
    bool
    accepts(const Run<dim> &run, const Summary &summary);

    /**
     * Adds the estimate to the @p summary of a run that has come to its end,
     * and the warning or the status that follows from it.
     */
    void
    judge(const Run<dim> &run, Summary &summary);

  private:
    /** How a run that no output sees has ended. */
    struct Outcome
    {
      /** Empty if it stopped early. */
      std::optional<Surface<dim>> boundary;
      std::string                 problem;
      unsigned long               n_steps = 0;
      std::vector<Event>          events;
      bool                        has_doubtful_events = false;

      /** Nodes times linear solves. */
      double work = 0;

      /** See Run::known_error(). */
      double known_error = 0;
    };

    static Outcome
    outcome_of(const Run<dim> &run);

    /** Throws only the Failure of an interruption. */
    Outcome
    run_unseen(const Effort &effort, std::optional<long> most_steps) const;

    /** For the run at @p aim that had this @p outcome. Empty if no companion
     * came to its end. */
    std::optional<double>
    estimate(double aim, const Outcome &outcome);

    /** Estimates the error of the search's trial, and tells the search. */
    void
    record_trial(const Outcome &outcome);

    /** What to change for a smaller error. */
    std::string
    advice(const Summary &summary) const;

    /** Why `Accuracy` may be out of reach. */
    std::string
    obstacles() const;

    const Services<dim> &services;
    SchemeSettings       wishes;
    unsigned int         level;

    /** A companion, which the search leaves for the run that counts. */
    struct Companion
    {
      Effort  effort;
      Outcome outcome;
    };
    std::vector<Companion> companions;

    /** Why the last companion that was asked for did not serve. */
    std::string last_problem;

    /** The events of the last estimate's companion, if they were other ones. */
    std::optional<std::string> other_events;

    std::optional<AccuracySearch> trials;
  };
} // namespace comoving
