#pragma once

#include <comoving/schemes/comoving_step.h>
#include <comoving/schemes/corrector.h>

namespace comoving
{
  /** Covers a step by sequences of first-order substeps. They are comoving
   * steps, or the Corrector's where needs_corrector() says so. */
  template <int dim>
  class Substeps
  {
  public:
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

    /** The error in V that the linear solvers may leave, given the speed c. */
    using Tolerance = std::function<double(double)>;

    /** The @p context must outlive it. */
    explicit Substeps(const SchemeContext<dim> &context);

    /** Begins a step from the mesh as it stands. The @p start must outlive it.
     */
    void
    prepare(const Evaluation<dim> &start,
            double                 time,
            double                 step_size,
            double                 least_speed,
            Tolerance              tolerance);

    /** They must come in the order n = 1, 2, and so on. The mesh is left
     * anywhere. */
    Sequence
    run(unsigned int n);

    /** V at the nodes, in the shortest substep from the mesh as it stands. */
    std::vector<double>
    speeds_at(double time, const Evaluation<dim> *known) const;

    bool
    are_corrected() const
    {
      return corrector.has_value();
    }

    /** Whether the nodes follow the model's flow in this step. */
    bool
    follow_flow() const
    {
      return follows_flow;
    }

    ComovingStep<dim> substep;

  private:
    /** Decides whether the nodes follow the model's flow, and damps ripples if
     * they do not. */
    void
    choose_frame();

    /** Empty unless the nodes follow one. */
    std::optional<models::Flow<dim>>
    followed_flow(double time) const;

    /** The load of a comoving step whose nodes follow @p flow. */
    std::vector<double>
    load_in_frame(const std::optional<models::Flow<dim>> &flow,
                  double                                  time,
                  double                                  tau,
                  const Evaluation<dim>                  *known) const;

    /** Adds a comoving step from the mesh as it stands to @p sequence. */
    void
    add_substep(Sequence              &sequence,
                double                 time,
                double                 tau,
                const Evaluation<dim> *known);

    Sequence
    run_comoving(unsigned int n);

    Sequence
    run_corrected(unsigned int n);


    const SchemeContext<dim>     &context;
    std::optional<Corrector<dim>> corrector;

    /** Extends the model's flow, if the nodes follow it. */
    HarmonicExtension<dim> flow_extension;

    // Of the present step.
    const Evaluation<dim> *start       = nullptr;
    double                 start_time  = 0;
    double                 step_size   = 0;
    double                 least_speed = 0;
    Tolerance              tolerance;
    NodalVector            origin;
    Damping                damping;
    bool                   follows_flow = false;

    /** What the Corrector's first substep predicts. */
    typename Corrector<dim>::Field first_velocity;
  };
} // namespace comoving
