#pragma once

#include <comoving/geometry/shapes/outline.h>

namespace comoving
{
  /**
   * The loops of a mesh's boundary as `computed` curves, with a piece for each
   * face. Straight faces that move stand for a smooth curve through their
   * vertices, so that is what they become, but with their own area.
   */
  std::vector<Curve>
  as_curves(const TaggedSurface<2> &boundary);

  /** The way back: a face from each sample to the next that is over @p shortest
   * away. */
  TaggedSurface<2>
  as_surface(const std::vector<Outline> &outlines,
             unsigned int                degree,
             double                      shortest = 0);

  /**
   * The angle by which each face of a @p component, open or closed, turns.
   * Straight faces share the turns at their vertices, other than at corners.
   */
  std::vector<double>
  face_turns(const Surface<2>                &surface,
             const std::vector<unsigned int> &component);
} // namespace comoving
