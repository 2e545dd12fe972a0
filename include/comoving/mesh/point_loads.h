#pragma once

#include <comoving/mesh/moving_mesh.h>

#include <optional>

namespace comoving
{
  /**
   * Adds @f$Q_j \varphi_i(x_j)@f$ to a @p load, and gives the phase that each
   * point is in, if it is in the mesh. Collective.
   */
  template <int dim>
  std::vector<std::optional<unsigned int>>
  add_point_loads(const MovingMesh<dim>         &mesh,
                  const std::vector<Point<dim>> &points,
                  const std::vector<double>     &strengths,
                  NodalVector                   &load);
} // namespace comoving
