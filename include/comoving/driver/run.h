#pragma once

#include <comoving/driver/discretization.h>
#include <comoving/driver/endings.h>
#include <comoving/driver/remesher.h>
#include <comoving/driver/schedule.h>
#include <comoving/output/checkpoint.h>
#include <comoving/output/error_norms.h>
#include <comoving/output/state.h>
#include <comoving/solvers/solver_controls.h>

namespace comoving
{
  /** One run's way through time: its steps, its meshes and its ending. It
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
      return resolution.scheme;
    }

    /** That of the checkpoint, if there was one. */
    const Effort &
    effort() const
    {
      return planner.effort;
    }

    /** The scheme, and why it was chosen, as a sentence. */
    std::string
    describe_scheme() const;

    SolverControls solver_controls;

  private:
    void
    start();

    void
    build_first_mesh(const EdgeLimits<dim> &limits);

    /** Whether the front has yet to be found unstable, and could be. */
    bool
    watches_stability() const;

    /** Warns of what cannot be resolved, and turns to the choices for an
     * unstable front when that is due. */
    void
    follow_stability();

    bool
    is_worn() const;

    /** The size of the next step, if nothing cuts it short. */
    double
    proposed_step_size() const;

    void
    resume(const Checkpoint &checkpoint);

    void
    visit_numbers(const NumberVisitor &visit);

    std::unique_ptr<Discretization<dim>>
    discretize(std::unique_ptr<MovingMesh<dim>> mesh, double time);

    /** Returns whether it succeeded. */
    bool
    remesh();

    void
    step();

    /** Returns whether the step was accurate enough; moves the mesh back if
     * not, or if it throws. */
    bool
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

    const Services<dim> &services;
    Planner              planner;
    Resolution           resolution;
    Schedule             schedule;
    Remesher<dim>        remesher;
    Endings<dim>         endings;

    std::unique_ptr<Discretization<dim>> current;
    std::optional<ExactSolution<dim>>    exact_solution;

    Summary record;
    double  next_step_size = 0;
    double  step_seconds   = 0;

    /** Why the last attempt to remesh failed. */
    std::string remeshing_problem;

    bool has_warned_of_data = false;
  };
} // namespace comoving
