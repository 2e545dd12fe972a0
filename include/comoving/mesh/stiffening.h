#pragma once

#include <comoving/mesh/forest.h>
#include <comoving/mesh/lanes.h>

#include <vector>

namespace comoving
{
  /**
   * A weight of the mesh velocity's energy for each own cell, by batch; empty
   * if all are 1.
   *
   * A harmonic velocity grows like r^(2/3) from a re-entrant corner, and like
   * log r from a small well, which crushes the small cells there. The weight
   * 1 / size on such cells makes it grow faster than r. It depends on the
   * coarse mesh alone, so it is the same after a checkpoint.
   */
  template <int dim>
  std::vector<Lanes>
  stiffening_of(const Forest<dim> &forest);
} // namespace comoving
