#pragma once

#include <comoving/geometry/coarse_mesh.h>
#include <comoving/geometry/surface.h>

namespace comoving
{
  /**
   * The moving or the fixed boundary of @p mesh, with its faces halved
   * @p n_refinements times and interpolated at @p degree.
   */
  template <int dim>
  Surface<dim>
  boundary_surface(const CoarseMesh<dim> &mesh,
                   bool                   moving,
                   unsigned int           degree,
                   unsigned int           n_refinements);
} // namespace comoving
