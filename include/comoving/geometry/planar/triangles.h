#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <vector>

namespace comoving
{
  /** Polygons of about unit size, each with the domain to its left. */
  struct Polygons
  {
    std::vector<Point<2>> points;

    /** The point after each. The points of a polygon follow each other. */
    std::vector<unsigned int> next;

    /** For each connected part, a point of its rim and then of each hole. */
    std::vector<std::vector<unsigned int>> parts;
  };

  /** Counterclockwise triangles. The points start with the Polygons' own. */
  struct Triangles
  {
    std::vector<Point<2>>                    points;
    std::vector<std::array<unsigned int, 3>> cells;
  };

  using SizeFunction = std::function<double(const Point<2> &)>;

  /**
   * Fills polygons with triangles that pair up well, without dividing their
   * sides. May fail, and then gives triangles that do not fill them. Exists
   * only with COMOVING_WITH_GMSH.
   */
  Triangles
  frontal_triangles(const Polygons &polygons, const SizeFunction &size);

  /**
   * Does the same without Gmsh, and not quite as well: it joins the polygons'
   * points and those of a quadtree by Delaunay's rule.
   */
  Triangles
  quadtree_triangles(const Polygons &polygons, const SizeFunction &size);
} // namespace comoving
