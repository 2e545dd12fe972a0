#pragma once

#include <comoving/base/config.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace comoving
{
  /**
   * The values of a field at the nodes of the mesh. Component c of a vector
   * field at node i has the index dim * i + c.
   */
  using NodalVector = LinearAlgebra::distributed::Vector<double>;
} // namespace comoving
