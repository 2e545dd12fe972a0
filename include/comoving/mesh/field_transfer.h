#pragma once

#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /**
   * Interpolates scalar or vector @p fields at the nodes of another mesh. A
   * node takes the values at the nearest point of its own phase. Collective.
   */
  template <int dim>
  std::vector<NodalVector>
  transfer_fields(const MovingMesh<dim>   &from,
                  std::vector<NodalVector> fields,
                  const MovingMesh<dim>   &to);
} // namespace comoving
