#pragma once

#include <comoving/schemes/closed_parts.h>
#include <comoving/schemes/corrector.h>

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

    /**
     * For each order from 1 that the history allows, the largest normal
     * distance from its prediction to the result, or that of the @p field, over
     * the allowed one.
     */
    std::vector<double>
    errors_by_order(const Evaluation<dim>                   &start,
                    double                                   time,
                    double                                   step_size,
                    const Field                             &displacements,
                    const std::optional<FieldDistance<dim>> &field) const;

    /** The most by which a step may exceed one of an @p order with this @p
     * error. */
    double
    most_growth_after(unsigned int order, double error) const;

    Corrector<dim> corrector;

    /** Only where parts may vanish. */
    std::optional<ClosedParts<dim>> parts;
  };
} // namespace comoving
