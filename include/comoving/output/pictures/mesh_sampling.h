#pragma once

#include <comoving/mesh/moving_mesh.h>
#include <comoving/output/pictures/files.h>

namespace comoving::pictures
{
  /**
   * Gathers a bounded amount of data for a picture of the mesh and of @p u,
   * which may be null. Collective.
   */
  template <int dim>
  MeshSample
  sample_mesh(const MovingMesh<dim> &mesh,
              const NodalVector     *u,
              const Plane           &plane);
} // namespace comoving::pictures
