#pragma once

#include <comoving/solvers/condensed_solver.h>
#include <comoving/solvers/elliptic_solver.h>

namespace comoving
{
  /**
   * Extends a vector from the moving boundary to the mesh, where the nodes of
   * the fixed one stay or slide: the Robin extension's limit for a small
   * epsilon. Only the quality of the cells depends on the result, so the
   * factorisation of an earlier shape of the mesh serves without iterating.
   */
  template <int dim>
  class HarmonicExtension
  {
  public:
    HarmonicExtension(const MovingMesh<dim> &mesh, SolverControls &controls);

    /**
     * Call this before each step. Between two calls the extension is one smooth
     * map, as extrapolation needs.
     */
    void
    renew_if_stale();

    /** The displacement that has these @p values, and keeps the other sliding
     * nodes on the wall. The @p tolerance is that of extend(). */
    NodalVector
    displace(const std::vector<Tensor<1, dim>> &values, double tolerance);

    /** The same for @p values that are below the tolerance of the steps, so
     * that few digits will do. */
    NodalVector
    nudge(const std::vector<Tensor<1, dim>> &values);

    /** Where it iterates, it stops at this error over the energy of a
     * component. */
    NodalVector
    extend(const std::vector<Tensor<1, dim>> &values, double tolerance);

  private:
    /** What keeps the sliding nodes on the wall. */
    std::vector<Tensor<1, dim>>
    slides_for(const std::vector<Tensor<1, dim>> &values) const;

    NodalVector
    extend(const std::vector<Tensor<1, dim>> &values,
           const std::vector<Tensor<1, dim>> &on_fixed,
           double                             tolerance,
           std::vector<SolutionHistory>      &pasts);

    NodalVector
    extend_iteratively(const std::vector<double> &values,
                       const std::vector<double> &fixed_values,
                       double                     tolerance,
                       SolutionHistory           &history);

    const MovingMesh<dim> &mesh;
    SolverWork            &work;
    const bool             is_condensed;

    std::optional<CondensedSolver<dim>> direct;

    /** Of the mesh that was factorised. */
    double quality = 0;
    double measure = 0;

    EllipticSolver<dim>          iterative;
    std::vector<SolutionHistory> histories;
  };
} // namespace comoving
