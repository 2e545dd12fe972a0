#pragma once

#include <comoving/driver/discretization.h>

namespace comoving
{
  /** Whether ripples that grow at @p rate for a @p duration call for the
   * scheme and the mesh of an unstable front. */
  bool
  is_significant_growth(double rate, double duration);

  /** That of the present shape under the data of some @p time. Collective. */
  template <int dim>
  Instability
  instability_at(Discretization<dim> &discretization, double time);

  /**
   * The worst instability of the first shape under the data of the whole run,
   * if it is significant. Errors from the start grow too, so a run must not
   * wait for the data to switch on. Collective.
   */
  template <int dim>
  std::optional<Instability>
  instability_ahead(Discretization<dim> &start, double end_time);

  /** What the user must know about an instability that no run can resolve;
   * empty if there is nothing. */
  std::string
  warning_about(const Instability &instability);
} // namespace comoving
