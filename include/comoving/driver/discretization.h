#pragma once

#include <comoving/models/adapter.h>
#include <comoving/schemes/scheme.h>

#include <memory>

namespace comoving
{
  /** A mesh and all that lives and dies with it. */
  template <int dim>
  struct Discretization
  {
    /** Builds the model and the scheme, and evaluates the model at @p time. Its
     * field is that of the @p history, or else the initial one. */
    Discretization(std::unique_ptr<MovingMesh<dim>> mesh,
                   const Section                   &root,
                   const SchemeSettings            &settings,
                   SolverControls                  &solver_controls,
                   TimerOutput                     &timer,
                   double                           time,
                   History<dim>                     history);

    /** Builds the scheme that the settings now name, and evaluates with it. */
    void
    start_scheme(const SchemeSettings &settings,
                 SolverControls       &solver_controls,
                 TimerOutput          &timer,
                 double                time);

    std::unique_ptr<MovingMesh<dim>>      mesh;
    std::unique_ptr<models::Adapter<dim>> model;
    std::unique_ptr<Scheme<dim>>          scheme;

    /** Of the last accepted state. */
    Evaluation<dim> evaluation;

    /** The mean over the last step on this mesh, or zero. */
    NodalVector velocity;
  };
} // namespace comoving
