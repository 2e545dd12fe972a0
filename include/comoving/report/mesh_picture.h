#pragma once

#include <comoving/report/chart.h>
#include <comoving/report/figure.h>

#include <string>

namespace comoving::report
{
  /** The caption goes on from @p subject, such as "The first mesh". */
  Figure
  draw_mesh(const MeshSample  &sample,
            const std::string &name,
            const std::string &subject);

  /** Draws ∂B as all pictures show it, and lists it in the legend. */
  void
  add_fixed_boundary(const Curves &curves, Chart &chart);
} // namespace comoving::report
