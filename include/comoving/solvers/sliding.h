#pragma once

#include <comoving/mesh/boundary.h>

namespace comoving
{
  /**
   * The velocity of a boundary's nodes with @f$\nu_i \cdot w_i@f$ equal to the
   * given @p speeds that has the least @f$w^T S w@f$, and so deforms the faces
   * least. Does not communicate.
   */
  template <int dim>
  std::vector<Tensor<1, dim>>
  sliding_velocity(const Boundary<dim>       &boundary,
                   const std::vector<double> &speeds);
} // namespace comoving
