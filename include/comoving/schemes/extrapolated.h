#pragma once

#include <comoving/schemes/substeps.h>

namespace comoving
{
  /**
   * Richardson extrapolation of n = 1, ..., K comoving steps of size
   * @f$\tau/n@f$. As @f$\varepsilon = c\tau/n@f$, it removes the error of the
   * Robin term along with that of the Euler step.
   */
  template <int dim>
  class ExtrapolatedScheme : public Scheme<dim>
  {
  public:
    explicit ExtrapolatedScheme(const SchemeContext<dim> &context);

    Evaluation<dim>
    evaluate(double time, std::optional<double> step_size) override;

    double
    first_step_size(const Evaluation<dim> &start) const override;

    Trial<dim>
    step(const Evaluation<dim> &start, double time, double step_size) override;

  private:
    using Scheme<dim>::context;

    Trial<dim>
    step_at_once(const Evaluation<dim> &start, double time, double step_size);

    /** The error in V that the linear solvers may leave. */
    double
    speed_tolerance(double step_size, double c) const;

    /**
     * If the data jump in the first or the last Kth of a step, extrapolation
     * moves the jump to the step's end, and its estimate shows nothing. This
     * is the distance that is lost then, and zero for smooth data. @p speeds
     * are those of the last sequence.
     */
    double
    error_from_jumps(std::vector<std::vector<double>> speeds,
                     const Evaluation<dim>           &end,
                     double                           time,
                     double                           step_size) const;

    /** How far the speeds on the present mesh at @p time are off the line
     * through those at @p tau and twice that later; zero if they change
     * smoothly. */
    double
    jump_of_speeds(double time, double tau) const;

    /** The error of the field, as a length, given the @p ends of the sequences.
     */
    double
    field_error(const FieldPast  &ends,
                const FieldState &best,
                double            time) const;

    double
    next_step_size(double step_size, double error) const;

    Substeps<dim> substeps;

    /** The weights of the sequences in T_K,K and in T_K,K - T_K,K-1. */
    std::vector<double> weights;
    std::vector<double> error_weights;

    /** c at the last evaluation; zero before the first. */
    double last_speed = 0;

    /** The size at which an earlier step would just have met the tolerance. */
    double last_ideal_step = 0;
  };
} // namespace comoving
