#pragma once

#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/files/split_elements.h>
#include <comoving/input/section.h>

namespace comoving
{
  /**
   * Tags the boundary faces as the `Groups` and the @p shapes of the subsection
   * @p geometry say. The axis is fixed. Throws InputError if a face is both
   * moving and fixed, or neither, or if a part of the mesh has none that moves.
   */
  template <int dim>
  void
  tag_boundary_faces(SplitMesh<dim>                   &split,
                     const std::vector<PhysicalGroup> &groups,
                     const Section                    &geometry,
                     const BoundaryShapes<dim>        &shapes);
} // namespace comoving
