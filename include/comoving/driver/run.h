#pragma once

#include <comoving/driver/discretizer.h>
#include <comoving/driver/endings.h>
#include <comoving/driver/schedule.h>
#include <comoving/driver/topology_watch.h>
#include <comoving/output/error_norms.h>
#include <comoving/output/state.h>

namespace comoving
{
  /** One run's way through time: its steps and its ending. It
   * writes no files. */
  template <int dim>
  class Run
  {
  public:
    /**
     * Builds the first mesh, or takes that of a checkpoint, and evaluates the
     * model there. Throws InputError if that fails.
     */
    Run(const Services<dim>             &services,
        const SchemeSettings            &wishes,
        unsigned int                     level,
        const Effort                    &effort,
        const std::optional<Checkpoint> &checkpoint);

    /**
     * Takes one step, after remeshing if need be. Returns false if there is
     * none left to take, and throws a Failure if none can be taken; the state
     * is then still the last good one.
     */
    bool
    advance();

    State<dim>
    state() const;

    /** All but the ending, the study and the costs. */
    const Summary &
    summary() const
    {
      return record;
    }

    /** From 0 to 1. */
    double
    fraction_done() const;

    /** Adds what the constructor needs, beside the mesh, to continue. */
    void
    save(Records &records);

    const SchemeSettings &
    settings() const
    {
      return discretizer.resolution().scheme;
    }

    /** How far corners have run ahead of the arcs that they ought to be, and
     * how far a lag or an early merging has shifted the boundary. A companion
     * run may err alike. */
    double
    known_error() const;

    Discretizer<dim> discretizer;

    /** See Surgery::is_doubtful. */
    bool has_doubtful_events = false;

  private:
    void
    start();

    void
    resume(const Checkpoint &checkpoint);

    void
    visit_numbers(const NumberVisitor &visit);

    /** Brings the summary up to date with the discretization, and warns once of
     * each thing that it cannot resolve. */
    void
    take_stock();

    /** Throws a Failure if the run may take no more, or would take too many. */
    void
    require_steps_left() const;

    /** Where the next step ends, and whether the data have cut it short. */
    std::pair<double, bool>
    end_of_next_step() const;

    /** Remeshes if an end arrives at a corner of the wall, or leaves one.
     * Returns whether so. */
    bool
    pass_corners();

    /** Returns whether it has. Throws a Failure if nothing is left. */
    bool
    change_topology(const std::vector<Site<dim>> &sites);

    /** Changes the topology early if that may be the cure for an @p ending, and
     * otherwise throws it. */
    void
    escape(const Failure &ending);

    void
    step();

    enum class Outcome
    {
      accepted,
      inaccurate,
      past_corner
    };

    /** Moves the mesh back unless the step is accepted, also if it throws. */
    Outcome
    try_step(double end_time);

    void
    add_row(double time, const Errors &errors);

    void
    add_row(const Statistics &row);

    /** Adds what the user could try. */
    Failure
    with_advice(const Failure &failure) const;

    const Statistics &
    now() const
    {
      return record.history.back();
    }

    Discretization<dim> &
    current() const
    {
      return *discretizer.current;
    }

    const Services<dim> &services;
    Schedule             schedule;
    Endings<dim>         endings;
    Corners<dim>         corners;
    TopologyWatch<dim>   topology;

    std::optional<ExactSolution<dim>> exact_solution;

    Summary record;
    double  next_step_size = 0;
    double  step_seconds   = 0;

    /** Kinks that come later are errors of the mesh, which a companion shows.
     */
    bool   starts_with_corners = false;
    double unrounded_distance  = 0;

    /** The sum of each Surgery::lead. */
    double lead = 0;

    /** Whether no step was taken since the last change of topology. */
    bool is_just_changed = false;

    /** The events that left nothing are not saved, as a resumption finds them
     * again. */
    std::vector<Event> lasting_events;
  };
} // namespace comoving
