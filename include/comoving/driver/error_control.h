#pragma once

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

    /** The least effort that meets `Accuracy`, or else the best of those tried.
     */
    Effort
    search();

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

    bool has_searched = false;
  };
} // namespace comoving
