#pragma once

#include <comoving/driver/discretizer.h>

namespace comoving
{
  /** What the user may change about a run that has ended so. Each sentence has
   * a space before it. */
  template <int dim>
  std::string
  advice_on(Status                  status,
            const Discretizer<dim> &discretizer,
            const RunSettings      &settings,
            double                  time);
} // namespace comoving
