#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/solvers/sparse_cholesky.h>

namespace comoving
{
  /**
   * @f$H = \tau (\sigma S + c^{1/2} M c^{1/2})@f$: how u on the moving boundary
   * changes when that moves at a normal speed for the time @f$\tau@f$. It is
   * valid until the mesh moves, and does not communicate.
   */
  template <int dim>
  class ImplicitTerm
  {
  public:
    /** @p c is positive, and given at the nodes. */
    ImplicitTerm(const Boundary<dim>       &boundary,
                 double                     tau,
                 double                     sigma,
                 const std::vector<double> &c);

    /** @f$M H^{-1}@f$ times a load. */
    std::vector<double>
    mass_over_h(std::vector<double> load) const;

    /**
     * The lower triangle of @f$[0, M; M, -H]@f$, for u and then the speed at
     * the nodes. Eliminating the speed gives the dense @f$M H^{-1} M@f$.
     */
    std::vector<MatrixEntry>
    coupled_entries() const;

    /** The wave number above which the term is weaker than the Laplacian. */
    double
    crossover() const;

    const Boundary<dim> &boundary;
    const double         tau;
    const double         sigma;
    const double         least_damping;
    const double         most_damping;

  private:
    std::vector<MatrixEntry> entries;
    SparseCholesky           factorisation;
  };
} // namespace comoving
