#pragma once

#include <comoving/input/smoothness.h>

#include <deal.II/base/quadrature.h>

namespace comoving
{
  /** A Gauss rule, and how smooth data must be for it to meet a tolerance. */
  struct GaussRule
  {
    GaussRule(unsigned int n_points, double tolerance);

    /** The rule for the pieces of cells or faces in @p k dimensions, less so
     * many points. */
    static GaussRule
    for_pieces(int          k,
               unsigned int degree,
               double       tolerance,
               unsigned int n_fewer = 0);

    const Quadrature<1>   &points;
    Smoothness::Resolution resolution;
  };
} // namespace comoving
