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
    follow(const Field &displacements);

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
     * ones.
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
    probe(double end_time, double step_size, const Speeds &speeds);

    /**
     * Moves the mesh by a backward Euler step, and returns the load of V. The
     * @p velocity of the last such step, or of a probe, becomes this one's.
     */
    std::vector<double>
    euler_step(Field        &velocity,
               double        end_time,
               double        step_size,
               const Speeds &speeds);

  private:
    /** The model's corrected_motion(), or else one from its stiff terms. */
    models::Motion
    correct(double time, const models::Prediction &prediction);

    const SchemeContext<dim> &context;
    HarmonicExtension<dim>    extension;

    /** For models that give a Motion::stiff_speed and no corrected_motion(). */
    EllipticSolver<dim> robin_solver;
    SolutionHistory     robin_history;
  };
} // namespace comoving
