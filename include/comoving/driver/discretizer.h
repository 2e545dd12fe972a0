#pragma once

#include <comoving/driver/corners.h>
#include <comoving/driver/discretization.h>
#include <comoving/driver/remesher.h>
#include <comoving/output/checkpoint.h>
#include <comoving/solvers/solver_controls.h>

namespace comoving
{
  /**
   * Keeps a run's Discretization fit for its front: it makes the first one, and
   * another when the mesh wears out or the front turns unstable. All functions
   * are collective.
   */
  template <int dim>
  class Discretizer
  {
  public:
    Discretizer(const Services<dim>  &services,
                const SchemeSettings &wishes,
                unsigned int          level,
                const Effort         &effort);

    void
    start();

    /** @p read_numbers gives the numbers of the @p checkpoint. */
    void
    resume(const Checkpoint    &checkpoint,
           const NumberVisitor &read_numbers,
           double               time);

    void
    visit_numbers(const NumberVisitor &visit);

    /** Turns to the choices for an unstable front, if that is due. The present
     * growth is taken to last for @p most_duration at most. */
    void
    follow_stability(double time, double most_duration);

    bool
    is_worn(double time) const;

    /** Whether a new mesh could be any different. */
    bool
    could_remesh() const;

    /** Returns whether it succeeded; otherwise the old mesh stays. */
    bool
    remesh(double time, const std::optional<EditedBoundary<dim>> &moved = {});

    /** The scheme, and why it was chosen, as a sentence. */
    std::string
    describe_scheme() const;

    const Resolution &
    resolution() const
    {
      return choices;
    }

    /** That of the checkpoint, if there was one. */
    const Effort &
    effort() const
    {
      return planner.effort;
    }

    SolverControls                       solver_controls;
    std::unique_ptr<Discretization<dim>> current;
    unsigned long                        n_remeshings = 0;

    /** The first warning of each kind about its meshes, by the kind. */
    Records doubts;

    /** Why the last attempt to remesh failed. */
    std::string remeshing_problem;

  private:
    void
    plan();

    /** With the scheme that suits the model on this @p mesh, evaluated. */
    std::unique_ptr<Discretization<dim>>
    discretize(std::unique_ptr<MovingMesh<dim>> mesh,
               double                           time,
               Inheritance<dim>                 past);

    /** What the current mesh leaves to a new one. */
    Inheritance<dim>
    inheritance_for(const MovingMesh<dim> &mesh,
                    double                 time,
                    bool                   keeps_past) const;

    /** After a change of topology, gives the @p next mesh the heat or the
     * volume that it lacks. */
    void
    settle_accounts(Discretization<dim> &next, double afterlife, double time);

    void
    build_first_mesh(const EdgeLimits<dim> &limits);

    /** Chooses the lag, and may refine a first mesh that was made with these @p
     * limits. */
    void
    follow_first_layer(EdgeLimits<dim> limits);

    /** Whether the front has yet to be found unstable, and could be. */
    bool
    watches_stability() const;

    const Services<dim> &services;
    Planner              planner;
    Resolution           choices;
    Remesher<dim>        remesher;
  };
} // namespace comoving
