#pragma once

#include <comoving/geometry/boundary/wall.h>

namespace comoving
{
  /** Adds a fan of @p fixed faces on the wall, with the same rim as a small
   * moving
   * @p part. Each has two corners at the apex, which is on all the rim's
   * sheets. */
  void
  close_hole(const Surface<3> &part, const Wall<3> &wall, Surface<3> &fixed);

  /**
   * Mends the @p fixed faces of a 3D mesh, and their @p phases, for the loss of
   * a small moving @p part that ends on them. The wall under it goes to the
   * phase around it, or falls dry, or gets new faces.
   */
  void
  vacate_wall(const Surface<3>          &part,
              const Wall<3>             &wall,
              bool                       has_both_sides,
              Surface<3>                &fixed,
              std::vector<unsigned int> &phases);
} // namespace comoving
