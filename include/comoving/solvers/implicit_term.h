#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/solvers/shared_cholesky.h>

namespace comoving
{
  /** A part of the moving boundary that adds a constant of its own to u. */
  struct SealedPart
  {
    /** In order. */
    std::vector<unsigned int> nodes;

    /** The @f$\sum m_i v_i@f$ that the constant brings about. */
    double inflow;
  };

  /** What an ImplicitTerm is made of. The first three are at the nodes. */
  struct ImplicitLaw
  {
    std::vector<double> sigma;

    /** Positive, unless there is a slack. */
    std::vector<double> c;

    /** See StateProblem::mobility(). */
    std::vector<double> mobility;

    /** This rank's part of the lower triangle of K. */
    std::vector<MatrixEntry> kinetic = {};

    std::vector<SealedPart> sealed = {};

    /** A length. Over the mobility, it is more undercooling. */
    double slack = 0;
  };

  /**
   * @f$H = \tau (\sigma^{1/2} S \sigma^{1/2} + c^{1/2} M c^{1/2}) + K@f$: how u
   * on the moving boundary changes when that moves at a normal speed for the
   * time @f$\tau@f$. It is valid until the mesh moves. The ranks share its
   * work, so all must make the same calls.
   */
  template <int dim>
  class ImplicitTerm
  {
  public:
    ImplicitTerm(const Boundary<dim> &boundary, double tau, ImplicitLaw law);

    /** @f$M H^{-1}@f$ times a load, less constants with which nothing flows
     * into the sealed parts. */
    std::vector<double>
    mass_over_h(const std::vector<double> &load) const;

    /** The same of the load of some @p values. */
    std::vector<double>
    flux_of(const std::vector<double> &values) const;

    /** The load of the speeds by which their constants let in their inflows. */
    std::vector<double>
    inflow_load() const;

    /**
     * This rank's part of the lower triangle of @f$[0, M, 0; M, -H, -m; 0,
     * -m^T, 0]@f$, for u and then the speed at the nodes, and then the
     * constants. Eliminating those two gives the dense mass_over_h() of M. If
     * it acts on a @p jump, u has a second set of nodes, with -M.
     */
    std::vector<MatrixEntry>
    coupled_entries(bool jump) const;

    /** How many unknowns follow u there. */
    unsigned int
    n_extra() const
    {
      return boundary.n_nodes() + law.sealed.size();
    }

    /** The wave number above which the term is weaker than the Laplacian. */
    double
    crossover() const;

    /** About the least ratio of u to its flux that the term allows: a length.
     */
    double
    least_length() const;

    const Boundary<dim> &boundary;
    const double         tau;
    const ImplicitLaw    law;

  private:
    /** Of the sum of each rank's @p part. */
    std::vector<double>
    mass_over_h_of_parts(std::vector<double> part) const;

    /** Adds to @p speeds what makes the inflow of each sealed part its @p share
     * of the given one. */
    void
    seal(std::vector<double> &speeds, double share) const;

    std::vector<MatrixEntry> entries;
    SharedCholesky           factorisation;

    /** @f$H^{-1} m@f$, if there are sealed parts. */
    std::vector<double> response;
  };
} // namespace comoving
