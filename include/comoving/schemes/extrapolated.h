#pragma once

#include <comoving/schemes/comoving_step.h>
#include <comoving/schemes/corrector.h>

namespace comoving
{
  /**
   * Richardson extrapolation of n = 1, ..., K comoving steps of size
   * @f$\tau/n@f$. As @f$\varepsilon = c\tau/n@f$, it removes the error of the
   * Robin term along with that of the Euler step.
   *
   * Where needs_corrector() says so, the substeps are the Corrector's.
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

    /** Empty unless the nodes follow one. */
    std::optional<models::Flow<dim>>
    followed_flow(double time) const;

    /** The load of a comoving step whose nodes follow @p flow. */
    std::vector<double>
    load_in_frame(const std::optional<models::Flow<dim>> &flow,
                  double                                  time,
                  double                                  tau,
                  double                                  c,
                  double                                  tolerance,
                  const Evaluation<dim>                  *known) const;

    /** What n substeps give. */
    struct Sequence
    {
      NodalVector displacement;

      /** The integral of V over the boundary and the step. */
      double inflow = 0;

      /** V at the nodes, for each substep. */
      std::vector<std::vector<double>> speeds{};

      FieldPast field{};
    };

    /** The error in V that the linear solvers may leave. */
    double
    speed_tolerance(double step_size, double c) const;

    /** Also calls choose_frame(). */
    Damping
    damping_for(const Evaluation<dim> &start, double time, double step_size);

    /** Decides whether the nodes follow the model's flow in the next step, and
     * damps ripples if they do not. */
    void
    choose_frame(const Evaluation<dim> &start,
                 double                 time,
                 double                 step_size,
                 Damping               &damping);

    /** Adds a comoving step from the mesh as it stands to @p sequence. */
    void
    add_substep(Sequence              &sequence,
                double                 time,
                double                 tau,
                const Damping         &damping,
                double                 tolerance,
                const Evaluation<dim> *known);

    Sequence
    run_sequence(const NodalVector     &origin,
                 const Evaluation<dim> &start,
                 double                 time,
                 double                 step_size,
                 const Damping         &damping,
                 unsigned int           n);

    /** The same of backward Euler steps, the first with a predicted @p
     * velocity. */
    Sequence
    run_corrected_sequence(const NodalVector             &origin,
                           const Evaluation<dim>         &start,
                           double                         time,
                           double                         step_size,
                           typename Corrector<dim>::Field velocity,
                           unsigned int                   n);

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
                     double                           step_size,
                     double                           c) const;

    /** The error of the field, as a length, given the @p ends of the sequences.
     */
    double
    field_error(const FieldPast  &ends,
                const FieldState &best,
                double            time) const;

    double
    next_step_size(double step_size, double error) const;

    ComovingStep<dim> substep;

    std::optional<Corrector<dim>> corrector;

    /** Extends the model's flow, if the nodes follow it. */
    HarmonicExtension<dim> flow_extension;
    bool                   follows_flow = false;

    /** The weights of the sequences in T_K,K and in T_K,K - T_K,K-1. */
    std::vector<double> weights;
    std::vector<double> error_weights;

    /** c at the last evaluation; zero before the first. */
    double last_speed = 0;

    /** The size at which an earlier step would just have met the tolerance. */
    double last_ideal_step = 0;
  };
} // namespace comoving
