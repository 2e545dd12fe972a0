#pragma once

#include <comoving/geometry/meshing.h>
#include <comoving/geometry/surface.h>

namespace comoving
{
  /** The target_size() of the domain between two boundaries. Collective. */
  template <int dim>
  double
  target_size(const MeshRequest  &request,
              const Surface<dim> &moving,
              const Surface<dim> &fixed,
              MPI_Comm            communicator);

  /**
   * The largest ratio of an edge of @p moving to the length that a mesh of
   * @p domain_size, or the bend that it lies on, asks for. Collective.
   */
  template <int dim>
  double
  worst_edge_ratio(const MeshRequest  &request,
                   double              domain_size,
                   const Surface<dim> &moving,
                   MPI_Comm            communicator);
} // namespace comoving
