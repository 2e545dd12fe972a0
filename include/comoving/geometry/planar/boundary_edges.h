#pragma once

#include <comoving/geometry/planar/curved_edge.h>
#include <comoving/geometry/planar/size_field.h>

namespace comoving
{
  /** An edge of the coarse mesh on the boundary, with the domain to its left.
   */
  struct BoundaryEdge
  {
    const Point<2> &
    start() const
    {
      return shape.nodes.front();
    }

    const Point<2> &
    end() const
    {
      return shape.nodes.back();
    }

    /** An open_curve(). */
    Surface<2> shape;
    FaceTag    tag;

    /** Its outline in the Region, and the edge after it along that. */
    unsigned int outline, next;

    /** The angle of the corner that it starts at, if it does. */
    std::optional<double> turn;
  };

  /** About so many come with each edge of the boundary, as they grow inwards.
   */
  constexpr double cells_per_edge = 3;

  /**
   * Divides the outlines into edges, in order, with an even number between
   * any two corners. Lowers the @p sizes where the edges, once refined
   * @p n_refinements times, would miss the tolerance, or where the chords of
   * pairs of edges would cross. A second of the @p phases takes the moving
   * edges of the first, turned round.
   */
  std::vector<std::vector<BoundaryEdge>>
  divide_boundary(const std::vector<Region> &phases,
                  SizeField                 &sizes,
                  double                     size,
                  unsigned int               n_refinements,
                  const MeshRequest         &request);
} // namespace comoving
