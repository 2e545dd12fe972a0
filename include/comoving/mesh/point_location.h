#pragma once

#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /**
   * Adds @f$Q_j \varphi_i(x_j)@f$ to a @p load, and tells which of the @p
   * points are in the domain or on its boundary. Collective.
   *
   * The mesh moves between any two calls, so deal.II's cached search trees
   * would be built anew each time.
   */
  template <int dim>
  std::vector<bool>
  add_point_loads(const MovingMesh<dim>         &mesh,
                  const std::vector<Point<dim>> &points,
                  const std::vector<double>     &strengths,
                  NodalVector                   &load);
} // namespace comoving
