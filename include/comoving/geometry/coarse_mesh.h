#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/array_view.h>
#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <vector>

namespace comoving
{
  /** A face of a coarse cell on the boundary, numbered as in deal.II. */
  struct BoundaryFace
  {
    unsigned int cell;
    unsigned int face;
    bool         is_moving;

    /** The physical number in a mesh file, or else 0. */
    unsigned int group;
  };

  /**
   * Quadrilaterals or hexahedra, the same on every rank. Refining them
   * uniformly gives the mesh that we compute on.
   */
  template <int dim>
  struct CoarseMesh
  {
    /**
     * Maps points of the unit cell into a curved coarse cell. It is smooth
     * within a cell and continuous across cells up to round-off, takes
     * boundary faces onto the true boundary, and does not communicate.
     */
    using Chart =
      std::function<void(unsigned int                       cell,
                         const ArrayView<const Point<dim>> &unit_points,
                         const ArrayView<Point<dim>>       &points)>;

    /** Every vertex belongs to a cell. */
    std::vector<Point<dim>> vertices;

    /**
     * Vertices in deal.II's lexicographic order, right-handed, and with edges
     * oriented consistently, so that a Triangulation takes them unchanged.
     */
    std::vector<std::array<unsigned int, (1U << dim)>> cells;

    /** Every face on the boundary, once. */
    std::vector<BoundaryFace> boundary_faces;

    /** How often every cell is to be halved. */
    unsigned int n_refinements = 0;

    Chart chart;
  };
} // namespace comoving
