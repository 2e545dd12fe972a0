#pragma once

#include <comoving/schemes/backward_differences.h>
#include <comoving/schemes/scheme.h>
#include <comoving/solvers/harmonic_extension.h>

namespace comoving
{
  /**
   * An implicit step @f$x = \hat x + \gamma w@f$ of the moving boundary, which
   * the rest of the mesh follows. It solves once, on a predicted shape, with
   * the stiff terms on the correction alone.
   */
  template <int dim>
  class Corrector
  {
  public:
    using Field = std::vector<Tensor<1, dim>>;

    /** The @p context must outlive it. */
    explicit Corrector(const SchemeContext<dim> &context);

    /** Call it before each step of the scheme. */
    void
    prepare();

    /** Moves the boundary by @p displacements, and the mesh with it. */
    void
    follow(const Field &displacements, bool are_within_tolerance = false);

    /** What the step must know of V. */
    struct Speeds
    {
      /** See Evaluation::speed. */
      double usual, least;

      /** The error that the linear solvers may leave. */
      double tolerance;
    };

    /**
     * The corrected motion and displacements. The mesh is left at the predicted
     * ones. The history has only the new field.
     */
    std::pair<Evaluation<dim>, Field>
    step(const BackwardDifferences<dim> &formula,
         double                          end_time,
         const Speeds                   &known);

    /**
     * The velocity of a backward Euler step, from the mesh as it stands. It
     * predicts such steps well enough for nodes that slide.
     */
    Field
    probe(FieldPast     field,
          double        end_time,
          double        step_size,
          const Speeds &speeds);

    /**
     * Moves the mesh by a backward Euler step, and returns the load of V. The
     * @p velocity of the last such step, or of a probe, becomes this one's, and
     * so does the model's @p field.
     */
    std::vector<double>
    euler_step(Field        &velocity,
               FieldPast    &field,
               double        end_time,
               double        step_size,
               const Speeds &speeds);

  private:
    /** Gives the model the past of its field, on the mesh as it stands. */
    void
    carry_field(const BackwardDifferences<dim> &formula, double end_time) const;

    /** The model's corrected_motion(), or else one from its stiff terms. */
    models::Motion
    correct(double time, const models::Prediction &prediction);

    const SchemeContext<dim> &context;
    HarmonicExtension<dim>    extension;

    /** For models that give a Motion::stiff_speed and no corrected_motion(). */
    EllipticSolver<dim> robin_solver;
    SolutionHistory     robin_history;
  };

  /** Whether no comoving step will do, as that extends w from one side, resists
   * turning at an end, and carries no field. */
  template <int dim>
  bool
  needs_corrector(const SchemeContext<dim> &context)
  {
    return context.mesh.has_contact_line() || context.mesh.n_phases() > 1 ||
           context.model.carries_field();
  }
} // namespace comoving
