#pragma once

#include <comoving/schemes/comoving_step.h>
#include <comoving/schemes/multistep.h>

namespace comoving
{
  /**
   * Comoving steps that grow until they are close to Newton's, towards a shape
   * with V = 0. Its time has no physical meaning.
   */
  template <int dim>
  class SteadyScheme : public Scheme<dim>
  {
  public:
    explicit SteadyScheme(const SchemeContext<dim> &context);

    Evaluation<dim>
    evaluate(double time, std::optional<double> step_size) override;

    double
    first_step_size(const Evaluation<dim> &start) const override;

    Trial<dim>
    step(const Evaluation<dim> &start, double time, double step_size) override;

    bool
    has_converged(const Evaluation<dim> &evaluation) const override;

  private:
    using Scheme<dim>::context;

    /** Moves the mesh, and returns the leap_factor(). */
    double
    take_comoving_step(const Evaluation<dim> &start,
                       double                 time,
                       double                 step_size,
                       double                 tolerance);

    Trial<dim>
    follow_flow(const Evaluation<dim> &start, double time, double step_size);

    /** How many steps' worth of a @p stride to take at once. */
    double
    leap_factor(double stride, double diameter);

    ComovingStep<dim> comoving_step;


    /** Takes its place if surface tension turns the boundary to a contact
     * angle, or if there are two phases or fixed volumes. */
    std::optional<MultistepScheme<dim>> flow;

    /** The last step's change of the residual over the residual, and how many
     * long steps in a row have changed it little. */
    double       last_change  = 0;
    unsigned int n_slow_steps = 0;

    /** The error in V that the linear solvers may leave; zero before the first
     * evaluation. */
    double speed_tolerance = 0;
  };
} // namespace comoving
