#pragma once

#include <comoving/base/config.h>

#include <vector>

namespace comoving
{
  /** The highest polynomial degree of the elements. */
  constexpr unsigned int max_degree = 8;

  /**
   * The Lagrange polynomials on the Gauss-Lobatto points of [0, 1], whose
   * products are the shape functions of FE_Q.
   */
  class LagrangeBasis
  {
  public:
    /** The basis of a degree from 1 to max_degree. */
    static const LagrangeBasis &
    of_degree(unsigned int degree);

    /** Fills degree + 1 values, and as many derivatives unless null. */
    void
    evaluate(double x, double *values, double *derivatives = nullptr) const;

    /** The nodes, in ascending order. */
    std::vector<double> points;

  private:
    explicit LagrangeBasis(unsigned int degree);

    std::vector<double> inverse_denominators;
  };
} // namespace comoving
