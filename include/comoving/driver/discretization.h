#pragma once

#include <comoving/models/adapter.h>
#include <comoving/schemes/scheme.h>

#include <memory>

namespace comoving
{
  /** What a mesh takes over from the one before, or from a checkpoint. */
  template <int dim>
  struct Inheritance
  {
    History<dim> history;

    /** See models::Interface::first_field. */
    std::shared_ptr<const NodalVector> first_field;

    models::Memory memory;
  };

  /** A mesh and all that lives and dies with it. */
  template <int dim>
  struct Discretization
  {
    /** Builds the model. Its field at @p time is that of the @p past, or else
     * the initial one. */
    Discretization(std::unique_ptr<MovingMesh<dim>> mesh,
                   const Section                   &root,
                   SolverControls                  &solver_controls,
                   double                           time,
                   Inheritance<dim>                 past);

    /** Builds the scheme that the settings now name, and evaluates with it. */
    void
    start_scheme(const SchemeSettings &settings,
                 SolverControls       &solver_controls,
                 TimerOutput          &timer,
                 double                time);

    /** The mean of |V| along the moving boundary. */
    double
    mean_speed() const;

    models::Memory                        memory;
    std::unique_ptr<MovingMesh<dim>>      mesh;
    std::unique_ptr<models::Adapter<dim>> model;
    std::unique_ptr<Scheme<dim>>          scheme;

    /** Of the last accepted state. */
    Evaluation<dim> evaluation;

    /** The mean over the last step on this mesh, or zero. */
    NodalVector velocity;
  };
} // namespace comoving
