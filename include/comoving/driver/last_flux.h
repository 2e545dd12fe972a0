#pragma once

#include <comoving/driver/discretization.h>

namespace comoving
{
  /**
   * Moves a @p next mesh by what the parts that it lacks would still have done
   * to the others. That is the difference between V on the @p old mesh and on
   * this one, times their EditedBoundary::afterlife. So it keeps the volume if
   * the model does, and is nothing if the parts do not interact. Collective.
   */
  template <int dim>
  void
  add_last_flux(const Discretization<dim> &old,
                Discretization<dim>       &next,
                double                     afterlife,
                SolverControls            &controls);
} // namespace comoving
