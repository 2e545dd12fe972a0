#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/planar/triangles.h>

namespace comoving
{
  /** Whether the triangles have just the polygons' sides as their boundary. */
  bool
  fill_exactly(const Triangles &triangles, const Polygons &polygons);

  /**
   * Joins triangles in pairs where that gives good cells, and then cuts every
   * cell at the middles of its edges, which leaves only quadrilaterals. Point
   * i of the polygons becomes point 2i, and the middle of the side after it
   * 2i + 1. Cells that follow each other are close, as ranks get runs of them.
   *
   * At least two cells meet at each point that @p needs_two_cells: a single
   * one would have a flat corner where the boundary is, or becomes, smooth.
   */
  CurvedMesh<2>
  make_quadrilaterals(Triangles                triangles,
                      const Polygons          &polygons,
                      const std::vector<bool> &needs_two_cells);

} // namespace comoving
