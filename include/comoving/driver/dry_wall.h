#pragma once

#include <comoving/geometry/boundary/contact.h>
#include <comoving/mesh/moving_mesh.h>

// The moving boundary may also run into a part of the wall, or the axis, that
// is no face of the mesh. Nothing here communicates.
namespace comoving
{
  /** The narrowest such gap below @p max_gap, other than beside a contact line.
   */
  template <int dim>
  std::optional<Contact<dim>>
  gap_to_dry_wall(const MovingMesh<dim> &mesh, double max_gap);

  /** Where a node has passed through the wall, coming from its @p old_place. */
  template <int dim>
  std::optional<Point<dim>>
  crossing_of_dry_wall(const MovingMesh<dim>         &mesh,
                       const std::vector<Point<dim>> &old_places);

  /** A contact point at which the moving boundary all but lies on the wall. */
  template <int dim>
  std::optional<Point<dim>>
  flat_contact(const MovingMesh<dim> &mesh);
} // namespace comoving
