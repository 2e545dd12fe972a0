#pragma once

#include <comoving/geometry/boundary/wall_data.h>
#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/geometry/shapes/curve.h>

// Nothing here communicates. See FirstDomain for the wall loops.
namespace comoving
{
  /** For a domain of shapes, with the given @p loops. */
  Surroundings<2>
  surroundings_of(const std::vector<Curve> &loops,
                  const std::vector<Curve> &wall_loops,
                  bool                      is_axisymmetric,
                  const WallData<2>        &data);

  /** For the mesh of a file, whose fixed boundary may have a @p shape. See
   * FirstDomain for @p keeps_wall. */
  template <int dim>
  Surroundings<dim>
  surroundings_of(const CoarseMesh<dim>    &file,
                  const Projection<dim>    &shape,
                  const std::vector<Curve> &wall_loops,
                  bool                      is_axisymmetric,
                  const WallData<dim>      &data,
                  bool                      keeps_wall);
} // namespace comoving
