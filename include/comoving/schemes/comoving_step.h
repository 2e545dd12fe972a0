#pragma once

#include <comoving/schemes/scheme.h>
#include <comoving/solvers/robin_extension.h>

namespace comoving
{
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

    /** w, with @f$\mathrm{diag}(d_i m_i)@f$ added to M if @p damping gives the
     * @f$d_i@f$. */
    NodalVector
    velocity(const std::vector<double> &load,
             double                     tau,
             double                     c,
             double                     beta,
             double                     speed_tolerance,
             std::vector<double>        damping = {});

  private:
    const SchemeContext<dim> &context;
    SlidingExtension<dim>     extension;
  };
} // namespace comoving
