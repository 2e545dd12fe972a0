#pragma once

#include <comoving/schemes/comoving_step.h>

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

    /** The error in V that the linear solvers may leave. */
    double
    speed_tolerance(double step_size, double c) const;

    /** The displacement after @p n substeps from @p origin. Keeps their loads.
     */
    NodalVector
    run_sequence(const NodalVector     &origin,
                 const Evaluation<dim> &start,
                 double                 time,
                 double                 step_size,
                 unsigned int           n);

    /**
     * No substep sees the data in the last Kth of a step. This is the distance
     * that is lost if they jump there, and zero if they change smoothly.
     */
    double
    error_from_late_jump(const Evaluation<dim> &end,
                         double                 end_time,
                         double                 step_size,
                         double                 c);

    double
    next_step_size(double step_size, double error) const;

    ComovingStep<dim> substep;

    /** The weights of the sequences in T_K,K and in T_K,K - T_K,K-1. */
    std::vector<double> weights;
    std::vector<double> error_weights;

    /** Those of the last sequence, over the weights of the nodes. */
    std::vector<std::vector<double>> substep_speeds;

    /** c at the last evaluation; zero before the first. */
    double last_speed = 0;

    /** The size at which an earlier step would just have met the tolerance. */
    double last_ideal_step = 0;
  };
} // namespace comoving
