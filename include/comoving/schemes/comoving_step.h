#pragma once

#include <comoving/schemes/scheme.h>
#include <comoving/solvers/robin_extension.h>

namespace comoving
{
  /** The coefficients of a comoving step, which all substeps of a step share.
   */
  struct Damping
  {
    double c    = 0;
    double beta = 0;

    /** M is divided by 1 + tau times this rate. */
    double relief = 0;

    /** The @f$d_i@f$ of a term @f$\mathrm{diag}(d_i m_i)@f$ that is added to M,
     * or empty. */
    std::vector<double> lumped{};
  };

  /**
   * The linearly implicit Euler step that `extrapolated` and `steady` are
   * made of: @f$[\tau (cA + \beta S) \otimes I + N^T M N] w = N^T \ell@f$.
   *
   * Nodes that slide over a ripple advect it explicitly. S acts on all of w
   * because it then damps that too; on the normal component alone it would
   * leave a limit on the step like the mesh size over the speed of sliding.
   */
  template <int dim>
  class ComovingStep
  {
  public:
    ComovingStep(const SchemeContext<dim> &context, unsigned int n_step_sizes);

    /** c is at least @p least_speed, and that fraction of the terms that cancel
     * at rest. */
    Evaluation<dim>
    evaluate(double time,
             double speed_tolerance,
             double least_speed,
             double cancelling_fraction) const;

    /** The load of a step from the mesh as it stands, whose evaluation may be
     * @p known. */
    std::vector<double>
    load(double                 time,
         double                 tau,
         double                 c,
         double                 speed_tolerance,
         const Evaluation<dim> *known) const;

    /** What the model's curvature term asks of a step, with the c of @p start.
     */
    Damping
    curvature_damping(const Evaluation<dim> &start, double step_size) const;

    /**
     * c for an implicit model. A kink has a huge flux, but only for a moment,
     * and damping by that would stop all motion. So this is the speed over the
     * step.
     */
    double
    implicit_speed(const Evaluation<dim> &start,
                   double                 time,
                   double                 step_size,
                   double                 least_speed) const;

    NodalVector
    velocity(const std::vector<double> &load,
             double                     tau,
             const Damping             &damping,
             double                     speed_tolerance);

  private:
    const SchemeContext<dim> &context;
    SlidingExtension<dim>     extension;
  };
} // namespace comoving
