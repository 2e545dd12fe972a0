#pragma once

#include <comoving/mesh/lanes.h>

#include <algorithm>
#include <vector>

namespace comoving
{
  /** k and s in @f$su - \nabla \cdot k \nabla u@f$, on a mesh as it stands. */
  struct Medium
  {
    /** On the moving boundary; the same on all ranks. */
    double
    largest_reaction() const
    {
      double largest = 0;
      for (const Side &side : sides)
        for (const double s : side.reaction)
          largest = std::max(largest, s);
      return largest;
    }

    /** CellMetric::coefficients times k; empty for k = 1. */
    std::vector<Lanes> coefficients = {};

    /** CellMetric::volumes times s; empty for s = 0. */
    std::vector<Lanes> reaction = {};

    struct Side
    {
      std::vector<double> mobility, reaction;
    };

    /** For each phase, k and s at the nodes of the moving boundary. */
    std::vector<Side> sides = {};
  };
} // namespace comoving
