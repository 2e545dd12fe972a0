#pragma once

#include <comoving/geometry/cells/straight_mesh.h>

#include <deal.II/base/array_view.h>

#include <functional>
#include <memory>

namespace comoving
{
  template <int dim>
  class Wall;

  /** What all meshes of a run share. */
  template <int dim>
  struct Surroundings
  {
    /** Null if the domain reaches all of the fixed boundary, and the moving one
     * does not end on it. */
    std::shared_ptr<const Wall<dim>> wall;

    bool is_axisymmetric = false;
  };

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

    /**
     * With its faces halved @p n_halvings times and interpolated at @p degree.
     * Without a @p phase, it is that of both, in one piece where they meet.
     */
    TaggedSurface<dim>
    boundary(unsigned int                degree,
             unsigned int                n_halvings,
             std::optional<unsigned int> phase = 0) const;

    Chart chart;

    Surroundings<dim> surroundings = {};
  };
} // namespace comoving
