#pragma once

#include <comoving/geometry/files/split_elements.h>
#include <comoving/geometry/mesh_file.h>

#include <string>

namespace comoving
{
  /** What the subsection of one boundary says about a mesh file. */
  template <int dim>
  struct BoundaryChoice
  {
    Section section;

    /** The entry `Groups`. */
    std::string groups;

    /** Empty without a Shape. */
    Projection<dim> projection;
  };

  /**
   * Decides which boundary faces move, and gives each its physical number.
   * Throws InputError if the groups do not part the boundary into a moving and
   * a fixed one that have no point in common.
   */
  template <int dim>
  void
  assign_boundary_groups(SplitMesh<dim>                   &split,
                         const std::vector<PhysicalGroup> &groups,
                         const BoundaryChoice<dim>        &moving,
                         const BoundaryChoice<dim>        &fixed);
} // namespace comoving
