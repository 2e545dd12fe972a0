#pragma once

#include <comoving/input/section.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/output/summary.h>

#include <optional>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving
{
  /** The subsection `Exact solution`, and the paper's errors against it. */
  template <int dim>
  class ExactSolution
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    ExactSolution(const Section &root,
                  bool           model_has_state,
                  bool           has_both_sides = false);

    /**
     * The largest distance from the moving boundary to the exact one, and the
     * norms of @p u less the exact state's interpolant. Collective.
     */
    Errors
    errors(const MovingMesh<dim>            &mesh,
           const std::optional<NodalVector> &u,
           double                            time) const;

  private:
    double
    boundary_error(const MovingMesh<dim> &mesh, double time) const;

    /** The distance to the zero level, by so many steps towards the closest
     * point. */
    double
    distance(const Point<dim> &point,
             double            time,
             double            length_scale,
             unsigned int      most_steps) const;

    std::optional<Expression> level_set;
    std::optional<Expression> state, second_state;
  };
} // namespace comoving
