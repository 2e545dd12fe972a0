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

  /**
   * For `Both sides`: cuts a mesh along its moving groups, and finds and tags
   * the boundary faces. Returns FilePhases::doubt, and throws InputError.
   */
  template <int dim>
  std::string
  tag_both_sides(SplitMesh<dim>                   &split,
                 const std::vector<PhysicalGroup> &groups,
                 const Section                    &geometry);
} // namespace comoving
