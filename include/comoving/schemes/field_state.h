#pragma once

#include <comoving/models/interface.h>

namespace comoving
{
  /** A model's field at one time. */
  struct FieldState
  {
    NodalVector values;

    /**
     * Where the nodes were when it was computed. The corrections that move them
     * a little further need then not be followed.
     */
    NodalVector places;
  };

  /** The present comes first. Empty unless the model carries a field. */
  using FieldPast = std::vector<std::shared_ptr<const FieldState>>;

  /** A present with these @p values. Throws a Failure if the model gave none
   * that fit. */
  template <int dim>
  FieldPast
  field_on(const MovingMesh<dim>            &mesh,
           const std::optional<NodalVector> &values);

  /** Sets Interface::carried. Collective. */
  template <int dim>
  void
  give_field(models::Interface<dim> &model, models::CarriedField field)
  {
    for (const NodalVector *part :
         {&field.base, &field.predicted, &field.velocity})
      part->update_ghost_values();
    model.carried =
      std::make_shared<const models::CarriedField>(std::move(field));
  }

  /** The sum of the first few of a @p past, times their @p weights. */
  FieldState
  combination(const FieldPast &past, const std::vector<double> &weights);

  /** Measures how far other states are from that of a field on the mesh as it
   * stands. Collective. */
  template <int dim>
  class FieldDistance
  {
  public:
    FieldDistance(const MovingMesh<dim>        &mesh,
                  const models::Interface<dim> &model,
                  double                        time,
                  const FieldState             &field);

    /** The integral of the capacity times the difference at equal places, over
     * the measure of the moving boundary: a length. */
    double
    to(const FieldState &other) const;

  private:
    const FieldState &field;
    NodalVector       weights, gradients;
    double            measure;
  };

  /** For a new mesh, with the same mean in each phase. Collective. */
  template <int dim>
  FieldPast
  transferred(const FieldPast              &past,
              const MovingMesh<dim>        &from,
              const MovingMesh<dim>        &to,
              const models::Interface<dim> &model,
              double                        time);

  /**
   * The same with the model's boundary values at a @p time after the start. On
   * a new mesh the curvature is a little different, and no step could follow a
   * jump.
   */
  template <int dim>
  FieldPast
  settled(const FieldPast        &past,
          const MovingMesh<dim>  &mesh,
          models::Interface<dim> &model,
          double                  time,
          double                  lag);

  /** The integral of the capacity times the present field, plus the domain's
   * volume as latent heat. Collective. */
  template <int dim>
  double
  heat_of(const FieldPast              &past,
          const MovingMesh<dim>        &mesh,
          const models::Interface<dim> &model,
          double                        time);

  /** Shifts a field evenly, so that it has this @p heat. Collective. */
  template <int dim>
  FieldPast
  with_heat(const FieldPast              &past,
            double                        heat,
            const MovingMesh<dim>        &mesh,
            const models::Interface<dim> &model,
            double                        time);
} // namespace comoving
