#pragma once

#include <comoving/geometry/boundary/wall.h>
#include <comoving/geometry/shapes/outline.h>

namespace comoving
{
  /**
   * Splits the fixed ones of all @p arcs of an outline where @p f jumps, unless
   * that is within @p margin of a corner of the wall. The new arcs are marked
   * as @p is_switch says.
   */
  void
  split_at_jumps(std::vector<Outline::Arc> &arcs,
                 const Outline             &outline,
                 const WallFunction<2>     &f,
                 double                     margin,
                 bool                       is_switch);

  /**
   * The sheets of fixed @p loops that have the domain to their left, traced to
   * round-off. They also end where the @p group, if there is one, or the @p
   * contact_angle jumps.
   */
  std::vector<Sheet<2>>
  sheets_along(const std::vector<Curve> &loops,
               const WallFunction<2>    &group,
               const WallFunction<2>    &contact_angle);

  /** The @p wall between two places on it, with its inside to the left; empty
   * if it does not lead there. */
  std::optional<Surface<2>>
  wall_between(const Wall<2> &wall, const Point<2> &from, const Point<2> &to);

  /**
   * A @p loop of a mesh's boundary, with the true @p wall in place of its
   * fixed pieces. Throws a MeshingError if the wall does not lead from each end
   * of the moving pieces to the next start.
   */
  Curve
  with_true_wall(const Curve &loop, const std::shared_ptr<const Wall<2>> &wall);
} // namespace comoving
