#pragma once

#include <comoving/solvers/elliptic_operator.h>

#include <vector>

namespace comoving
{
  /**
   * Chebyshev iterations of the fourth kind around Jacobi's method, with a
   * dim by dim block at each node where the Robin term couples the components.
   */
  template <int dim>
  class Smoother
  {
  public:
    explicit Smoother(const EllipticOperator<dim> &matrix);

    /** A bound, by power iteration, on the spectrum that smooth() must damp. */
    double
    estimate_largest_eigenvalue() const;

    /**
     * Improves @p solution, whose residual is given. The residual is kept up
     * to date if it is @p needed, and otherwise destroyed.
     */
    void
    smooth(NodalVector &solution,
           NodalVector &residual,
           double       largest_eigenvalue,
           bool         needed) const;

  private:
    /** update = keep * update + gain * D^-1 residual. */
    void
    jacobi(double keep, double gain, const NodalVector &residual) const;

    /** At this node, the block's inverse is the diagonal less direction
     * direction^T. */
    struct Block
    {
      unsigned int   node;
      Tensor<1, dim> direction;
    };

    const EllipticOperator<dim> &matrix;
    NodalVector                  inverse_diagonal;
    std::vector<Block>           blocks;
    mutable NodalVector          update;
    mutable NodalVector          product;
  };
} // namespace comoving
