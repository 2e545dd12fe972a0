#pragma once

#include <comoving/models/contact_angle.h>
#include <comoving/models/interface.h>

namespace comoving::models
{
  /**
   * Stands between a scheme and any model, so that neither need know of walls
   * or of an axis. It gives the mesh the contact angle of each time, stops
   * pinned nodes, and turns loads on a surface of revolution into those on its
   * curve.
   */
  template <int dim>
  class Adapter : public Interface<dim>
  {
  public:
    /** Creates the model that @p root names. */
    Adapter(const Section   &root,
            MovingMesh<dim> &mesh,
            SolverControls  &controls,
            Memory          *memory = nullptr);

    ~Adapter() override;

    Motion
    motion(double time, double speed_tolerance) override;

    double
    curvature_coefficient() const override;

    std::string
    time_dependent_parameter() const override;

    bool
    is_damped_by_curvature() const override;

    bool
    has_fixed_volumes() const override;

    bool
    is_implicit() const override;

    std::vector<double>
    implicit_load(double time,
                  double tau,
                  double c,
                  double speed_tolerance) override;

    std::optional<Motion>
    corrected_motion(double time, const Prediction &prediction) override;

    /** Empty unless it runs along the wall at the contact lines. */
    std::optional<Flow<dim>>
    carrying_flow(double time) const override;

    /** As the model gives it: `classic` works on the body of revolution. */
    ClassicMotion<dim>
    classic_motion(double time) override;

    double
    longest_step(double time, double step_size) const override;

    bool
    carries_field() const override;

    NodalVector
    initial_field() override;

    std::optional<InitialLayer>
    initial_layer() override;

    double
    capacity(const Point<dim> &place,
             double            time,
             unsigned int      phase) const override;

    const ContactAngle<dim> contact_angle;

    /** Whether the motion has taken the curvature on a contact line. */
    bool
    has_contact_angle() const
    {
      return is_angle_used;
    }

  private:
    /** Must come before each motion. */
    void
    prepare(double time);

    std::vector<double>
    for_scheme(const std::vector<double> &load) const;

    MovingMesh<dim>                &own_mesh;
    SolverControls                 &controls;
    std::unique_ptr<Interface<dim>> model;

    double angle_time     = 0;
    bool   is_angle_taken = false;
    bool   is_angle_used  = false;
  };
} // namespace comoving::models
