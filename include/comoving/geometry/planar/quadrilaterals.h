#pragma once

#include <comoving/geometry/planar/triangles.h>

namespace comoving
{
  /** Cells whose vertices run counterclockwise. */
  struct Quadrilaterals
  {
    std::vector<Point<2>>                    points;
    std::vector<std::array<unsigned int, 4>> cells;
  };

  /** Whether the triangles have just the polygons' sides as their boundary. */
  bool
  fill_exactly(const Triangles &triangles, const Polygons &polygons);

  /**
   * Joins triangles in pairs where that gives good cells, and then cuts every
   * cell at the middles of its edges, which leaves only quadrilaterals. Point
   * i of the polygons becomes point 2i, and the middle of the side after it
   * 2i + 1.
   *
   * At least two cells meet at each point that @p needs_two_cells: a single
   * one would have a flat corner where the boundary is, or becomes, smooth.
   */
  Quadrilaterals
  make_quadrilaterals(Triangles                triangles,
                      const Polygons          &polygons,
                      const std::vector<bool> &needs_two_cells);

  /** The tangents of a curved edge at its ends, both pointing into it. */
  struct EdgeTangents
  {
    unsigned int next;
    Tensor<1, 2> at_start, at_end;
  };

  /**
   * Moves the inner points to improve the worst corners of the cells. The
   * first points are on the boundary, each at the start of one of the
   * @p boundary edges.
   */
  void
  smooth(Quadrilaterals &mesh, const std::vector<EdgeTangents> &boundary);
} // namespace comoving
