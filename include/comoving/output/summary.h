#pragma once

#include <comoving/base/errors.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace comoving
{
  /** The paper's errors; each is empty without its exact solution. */
  struct Errors
  {
    std::optional<double> boundary;
    std::optional<double> l2;
    std::optional<double> h1;
  };

  /** A row of `statistics.csv`. The errors are those of this step. */
  struct Statistics
  {
    unsigned long step             = 0;
    double        time             = 0;
    double        step_size        = 0;
    double        enclosed_volume  = 0;
    double        boundary_measure = 0;
    double        residual         = 0;
    double        min_quality      = 0;
    Errors        errors;
    double        domain_volume = 0;
  };

  /** A row of `study.csv`. */
  struct StudyRow
  {
    unsigned int level = 0;

    /** Only for `classic`. */
    std::optional<double> epsilon;

    double mesh_size = 0;

    /** The mean, if the scheme chose the steps. */
    double step_size = 0;

    std::uint64_t n_dofs = 0;
    Status        status = Status::finished;

    /** Empty if the run stopped early. */
    Errors errors;

    /** Against the level before. */
    Errors orders;
  };

  /** A row of `events.csv`: a change of topology. */
  struct Event
  {
    double time = 0;

    /** `merge`, `split`, `vanish`, `attach` or `detach`. */
    std::string kind;

    std::array<double, 3> place = {};
  };

  /** How a run went: `summary.json`, `statistics.csv` and `study.csv`. */
  struct Summary
  {
    /** Whether the run reached its end time or converged. */
    bool
    succeeded() const
    {
      return status == Status::finished || status == Status::converged;
    }

    /** Whether it was stopped from outside, and should go on with `--resume`.
     */
    bool
    is_resumable() const
    {
      return status == Status::interrupted || status == Status::write_failure;
    }

    Status status = Status::interrupted;

    /** Why the run stopped early, and what to try. */
    std::string message;

    /** The start and each accepted step; the last is the final state. */
    std::vector<Statistics> history;

    unsigned long rejected_steps = 0;
    unsigned long remeshings     = 0;
    std::uint64_t n_cells        = 0;
    std::uint64_t n_dofs         = 0;
    unsigned int  n_ranks        = 0;

    /** The largest over all steps. */
    Errors errors;

    double wall_seconds     = 0;
    double seconds_per_step = 0;

    /** Counts of solves and iterations, and the like, by their key in
     * `summary.json`. */
    std::map<std::string, double> costs;

    /** The runs of a study so far; empty if there is no study. */
    std::vector<StudyRow> study;

    /** The largest distance from the last moving boundary to the true one, if
     * it was estimated. */
    std::optional<double> estimated_error;

    /** The reasons to doubt the result, each with what to change. */
    std::vector<std::string> warnings;

    /** What the last step was taken with. */
    std::string  scheme;
    unsigned int degree = 0;

    /** The connected parts of the last moving boundary. */
    unsigned int n_components = 0;

    /** In the order of their times. */
    std::vector<Event> events;
  };
} // namespace comoving
