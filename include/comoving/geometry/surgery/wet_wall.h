#pragma once

#include <comoving/geometry/boundary/wall.h>
#include <comoving/geometry/shapes/curve.h>

namespace comoving
{
  /**
   * The parts of the true wall and the axis that close the domain to the left
   * of a moving boundary. It needs no mesh, so it holds after a change of
   * topology too.
   */
  struct WetWall
  {
    /** Throws a MeshingError if the @p wall, which may be null, does not join
     * the ends. */
    WetWall(const Surface<2> &moving, const Wall<2> *wall);

    /** The `stretches` as faces of a @p degree. */
    Surface<2>
    joining_faces(unsigned int degree) const;

    std::vector<Curve>
    closed_curves() const;

    /** The domain's, with a @p moving boundary that has the same ends. */
    double
    volume(const Surface<2> &moving, bool is_axisymmetric) const;

    /** From each end of the moving boundary to the next start. */
    std::vector<Surface<2>> stretches;

    /** Those that it does not end on. */
    std::vector<Surface<2>> loops;
  };
} // namespace comoving
