#pragma once

#include <comoving/input/expression.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/solvers/solver_controls.h>

#include <vector>

namespace comoving::models
{
  /**
   * The loads of the user's data, as accurate as SolverControls::data_tolerance
   * asks, however narrow their features are. Where that fails, it sets
   * SolverControls::data_warning. All functions are collective.
   *
   * Data on a boundary have the boundary_variables, or the first four of them.
   */
  template <int dim>
  class DataLoads
  {
  public:
    DataLoads(const MovingMesh<dim> &mesh, SolverControls &controls);

    /** @f$\int f \varphi_i@f$ over one @p phase. */
    NodalVector
    in_domain(const Expression &f, double time, unsigned int phase = 0) const;

    /** @f$\int f \varphi_i@f$ on a boundary. */
    std::vector<double>
    on(const Boundary<dim> &boundary, const Expression &f, double time) const;

    /**
     * The nodal values of @p f on a boundary. Where two groups meet, a node
     * takes the value of the higher number. On faces where the nodes would miss
     * a feature, the rest of f is added by an @f$L^2@f$ projection.
     */
    std::vector<double>
    values_on(const Boundary<dim> &boundary,
              const Expression    &f,
              double               time) const;

  private:
    /**
     * Sums two kinds of load over all faces: the adaptive one where f needs
     * it, and what @p add_for_face adds, given a face and whether it does.
     */
    std::vector<double>
    sum_over_faces(
      const Boundary<dim> &boundary,
      const Expression    &f,
      double               time,
      const std::function<void(unsigned int, bool, std::vector<double> &)>
        &add_for_face) const;

    bool
    is_adaptive(const Expression &f) const;

    const MovingMesh<dim> &mesh;
    SolverControls        &controls;
  };
} // namespace comoving::models
