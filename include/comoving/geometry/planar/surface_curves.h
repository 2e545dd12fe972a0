#pragma once

#include <comoving/geometry/planar/curve.h>
#include <comoving/geometry/surface.h>

namespace comoving
{
  /**
   * The components of a mesh's boundary as curves, with a piece for each face.
   * Straight faces that are `computed` stand for a smooth curve through their
   * vertices, so that is what they become, but with their own area.
   */
  std::vector<Curve>
  as_curves(const Surface<2> &surface, Curve::Joints joints);

  /**
   * The angle by which each face of a closed @p component turns. Straight
   * faces share the turns at their vertices, other than at corners.
   */
  std::vector<double>
  face_turns(const Surface<2>                &surface,
             const std::vector<unsigned int> &component);
} // namespace comoving
