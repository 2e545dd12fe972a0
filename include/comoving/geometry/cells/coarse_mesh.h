#pragma once

#include <comoving/geometry/cells/straight_mesh.h>

#include <deal.II/base/array_view.h>

#include <functional>

namespace comoving
{
  /**
   * What the geometry hands over, the same on every rank. Refining it uniformly
   * gives the mesh that we compute on. The cells are right-handed, and their
   * edges oriented consistently, so that a Triangulation takes them unchanged.
   */
  template <int dim>
  struct CoarseMesh : StraightMesh<dim>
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

    /** With its faces halved @p n_halvings times and interpolated at @p degree.
     */
    TaggedSurface<dim>
    boundary(unsigned int degree, unsigned int n_halvings) const;

    Chart chart;
  };
} // namespace comoving
