#pragma once

#include <comoving/mesh/boundary_link.h>
#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /**
   * The load of @f$V \nu@f$ and the @p norm of V, for @f$V = \mathrm{drift} - k
   * \nabla u \cdot \nu@f$ with the gradient from the cell beside each face. The
   * @p boundary has the faces of the @p link. Collective.
   */
  template <int dim>
  std::vector<Tensor<1, dim>>
  pointwise_flux(const MovingMesh<dim>     &mesh,
                 const BoundaryLink<dim>   &link,
                 const Boundary<dim>       &boundary,
                 const std::vector<double> &mobility,
                 const NodalVector         &u,
                 const std::function<double(const BoundaryPoint<dim> &)> &drift,
                 double                                                  &norm);
} // namespace comoving
