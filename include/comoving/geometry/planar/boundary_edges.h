#pragma once

#include <comoving/geometry/planar/curved_edge.h>
#include <comoving/geometry/planar/size_field.h>

namespace comoving
{
  /** An edge of the coarse mesh on the boundary, with the domain to its left.
   */
  struct BoundaryEdge
  {
    CurvedEdge   shape;
    bool         is_moving;
    unsigned int group;

    /** Its outline in the Region, and the edge after it along that. */
    unsigned int outline, next;

    /** The angle of the corner that it starts at, if it does. */
    std::optional<double> turn;
  };

  /**
   * Divides the outlines into edges, in order, with an even number between
   * any two corners. Lowers the @p sizes where the edges, once refined
   * @p n_refinements times, would miss the tolerance, or where the chords of
   * pairs of edges would cross.
   */
  std::vector<BoundaryEdge>
  divide_boundary(const Region      &region,
                  SizeField         &sizes,
                  double             size,
                  unsigned int       n_refinements,
                  const MeshRequest &request);
} // namespace comoving
