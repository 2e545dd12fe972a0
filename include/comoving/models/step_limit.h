#pragma once

#include <comoving/input/smoothness.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/solvers/solver_controls.h>

#include <vector>

namespace comoving::models
{
  /**
   * Finds Interface::longest_step() for data that the user typed: a step ends
   * just before a jump or a pulse, crosses a jump in no time to speak of, and
   * follows a smooth pulse closely enough for the scheme to see it.
   *
   * It serves the mesh as it stands. It does not communicate, and all ranks
   * get the same result.
   */
  template <int dim>
  class StepLimit
  {
  public:
    StepLimit(const MovingMesh<dim> &mesh, SolverControls &controls);

    /**
     * Watches @p f in the region that a @p boundary spans, for each of its
     * groups. A value of 1 should cause a normal speed of about @p speed.
     */
    void
    watch(const Expression &f, const Boundary<dim> &boundary, double speed);

    /** The same in the whole domain. */
    void
    watch_in_domain(const Expression &f, double speed);

    /**
     * If the data switch too often to be followed, this is @p step_size, and
     * SolverControls::data_warning says so.
     */
    double
    longest_step(double time, double step_size);

  private:
    struct Watch
    {
      const Expression *f;
      Smoothness        smoothness;

      /** Of the boundary_variables. */
      std::vector<Interval> box;

      /** The integral over time of f that may go unseen in a step. */
      double allowed_impulse;
    };

    void
    watch_around(const Expression              &f,
                 const std::vector<Point<dim>> &points,
                 unsigned int                   group,
                 double                         speed);

    /** Keeps the regions on which the data are bounded, or else their points.
     */
    void
    choose_watches(double time);

    /** The largest impulse that may go unseen, over what is allowed. */
    struct Risk
    {
      double            size = 0;
      const Expression *f    = nullptr;
    };

    Risk
    risk_between(double start, double end);

    /** The latest time up to @p end that a step from @p start may reach. */
    double
    end_of_step(double start, double end);

    const MovingMesh<dim> &mesh;
    SolverControls        &controls;
    std::vector<Watch>     watches;
  };
} // namespace comoving::models
