#pragma once

#include <comoving/mesh/moving_mesh.h>

// These velocities have the least w^T S w, and so deform the faces least.
// All functions are collective.
namespace comoving
{
  /**
   * That of the moving boundary's nodes with @f$\nu_i \cdot w_i@f$ equal to the
   * given @p speeds. Contact nodes keep to the wall, and pinned ones stay.
   */
  template <int dim>
  std::vector<Tensor<1, dim>>
  sliding_velocity(const MovingMesh<dim>     &mesh,
                   const std::vector<double> &speeds);

  /**
   * That of the fixed boundary's nodes, given the @p velocity of the moving
   * boundary's. Empty if none slide.
   */
  template <int dim>
  std::vector<Tensor<1, dim>>
  wall_velocity(const MovingMesh<dim>             &mesh,
                const std::vector<Tensor<1, dim>> &velocity);
} // namespace comoving
