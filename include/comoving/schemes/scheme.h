#pragma once

#include <comoving/models/interface.h>
#include <comoving/schemes/history.h>
#include <comoving/schemes/instability.h>
#include <comoving/schemes/settings.h>

#include <functional>
#include <memory>

namespace dealii
{
  class TimerOutput;
}

namespace comoving
{
  /** What a scheme knows about one shape at one time. */
  template <int dim>
  struct Evaluation
  {
    Evaluation() = default;

    /** c is at least @p least_speed. Throws a Failure if @p motion is unfit. */
    Evaluation(const Boundary<dim> &boundary,
               models::Motion       motion,
               double               least_speed);

    std::optional<NodalVector> state;

    /** The @f$L^2@f$ norm of V. */
    double residual = 0;

    /** The speed c; for `classic`, the mean speed. */
    double speed = 0;

    /** See models::Motion. */
    double drift_speed   = 0;
    double corner_excess = 0;

    std::vector<double>         load;
    std::vector<Tensor<1, dim>> vector_load;

    Instability instability;

    /** The way to this shape, for `multistep`, and the model's field. */
    History<dim> history;
  };

  /** The outcome of trying a step. */
  template <int dim>
  struct Trial
  {
    /** Empty if the step was too inaccurate. */
    std::optional<Evaluation<dim>> end;

    double next_step_size;
  };

  /** What a scheme works with. */
  template <int dim>
  struct SchemeContext
  {
    /** Moves the mesh, and counts the time. */
    void
    move_mesh(const NodalVector &positions) const;

    SchemeSettings          settings;
    MovingMesh<dim>        &mesh;
    models::Interface<dim> &model;
    SolverControls         &solver_controls;
    TimerOutput            &timer;

    /** Called between the parts of a long step; may throw a Failure. */
    std::function<void()> poll;
  };

  /** Throws a Failure unless a number made from the model's velocity is finite.
   */
  void
  require_finite(double speed);

  /** Throws a Failure unless a model's load has a finite value for each node.
   */
  template <int dim>
  void
  require_load(const Boundary<dim> &boundary, const std::vector<double> &load);

  /** Moves the mesh as the model says. All functions are collective. */
  template <int dim>
  class Scheme
  {
  public:
    explicit Scheme(SchemeContext<dim> context);
    virtual ~Scheme() = default;

    /** Evaluates the model accurately enough for a step of the given size, if
     * known. */
    virtual Evaluation<dim>
    evaluate(double time, std::optional<double> step_size) = 0;

    /** The same for a shape and a field that have this @p history. */
    Evaluation<dim>
    evaluate_after(History<dim>          history,
                   double                time,
                   std::optional<double> step_size = {});

    /** Readies the model for motions that are no steps, given the present @p
     * field. */
    void
    hold_field(const FieldPast &field, double time) const;

    virtual double
    first_step_size(const Evaluation<dim> &start) const = 0;

    /**
     * Tries a step from the mesh as it stands. Unless that succeeds, the
     * caller must move the mesh back. Throws a Failure if a cell inverts, a
     * solver fails or the data are not finite.
     */
    virtual Trial<dim>
    step(const Evaluation<dim> &start, double time, double step_size) = 0;

    /** Whether the shape is the stationary one that the scheme looks for. */
    virtual bool
    has_converged(const Evaluation<dim> &evaluation) const;

  protected:
    /** The distance that `Tolerance` stands for. */
    double
    allowed_error(const Evaluation<dim> &start, double time) const;

    /**
     * At each node, a bound that no tolerance lifts. Larger errors would fold
     * the small faces at a contact line or a cut; without those there is no
     * bound.
     */
    std::vector<double>
    bearable_errors() const;

    /** A field's first layers are too brief for the ripples that they drive to
     * grow. Until this time, those of a step to it count instead. */
    double
    end_of_first_layers() const;

    /** It must not pass over the lag. */
    double
    longest_first_step() const;

    /** The floor of c, for boundaries at rest. */
    double
    least_speed() const;

    /** The bound on adaptive steps. */
    double
    longest_step() const;

    const SchemeContext<dim> context;
  };
} // namespace comoving
