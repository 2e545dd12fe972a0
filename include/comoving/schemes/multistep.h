#pragma once

#include <comoving/schemes/scheme.h>
#include <comoving/solvers/harmonic_extension.h>

namespace comoving
{
  /** Above this order, the scheme is stable only for short steps on fine
   * meshes. */
  constexpr unsigned int usual_multistep_order = 4;

  /**
   * Backward differences of variable order and step for the moving boundary,
   * which the rest of the mesh follows. Each step solves once, on a predicted
   * shape, with the stiff terms on the correction alone. So nothing damps the
   * ripples that ought to grow.
   */
  template <int dim>
  class MultistepScheme : public Scheme<dim>
  {
  public:
    explicit MultistepScheme(const SchemeContext<dim> &context);

    Evaluation<dim>
    evaluate(double time, std::optional<double> step_size) override;

    double
    first_step_size(const Evaluation<dim> &start) const override;

    /** Takes several substeps if the last step was much shorter. */
    Trial<dim>
    step(const Evaluation<dim> &start, double time, double step_size) override;

  private:
    using Scheme<dim>::context;
    using Field = std::vector<Tensor<1, dim>>;

    /** The longest substep that may follow @p start. */
    double
    longest_after(const Evaluation<dim> &start) const;

    Trial<dim>
    substep(const Evaluation<dim> &start, double time, double step_size);

    /** Moves the boundary by @p displacements, and the mesh with it. */
    void
    follow(const Field &displacements);

    /** The model's corrected_motion(), or else one from its stiff terms. */
    models::Motion
    correct(double time, const models::Prediction &prediction);

    /**
     * For each order from 1 that the @p history allows, the largest normal
     * distance from its prediction to the result, over the @p allowed one.
     */
    std::vector<double>
    errors_by_order(const History<dim> &history,
                    double              step_size,
                    const Field        &displacements,
                    double              allowed) const;

    HarmonicExtension<dim> extension;

    /** For models that give a Motion::stiff_speed and no corrected_motion(). */
    EllipticSolver<dim> robin_solver;
    SolutionHistory     robin_history;
  };
} // namespace comoving
