#pragma once

#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_vector.h>

// Unlike the members of NodalVector, these use the processor's vector
// instructions, and let several sums share one reduction.

namespace comoving
{
  /** This rank's part of a scalar product. */
  double
  local_dot(const NodalVector &a, const NodalVector &b);

  double
  global_dot(const NodalVector &a, const NodalVector &b);

  /** y = a y + b x, on the locally owned entries. */
  void
  combine(double a, NodalVector &y, double b, const NodalVector &x);
} // namespace comoving
