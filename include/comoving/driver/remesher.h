#pragma once

#include <comoving/driver/edited_boundary.h>
#include <comoving/driver/resolution.h>
#include <comoving/driver/services.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/schemes/instability.h>

#include <memory>

namespace comoving
{
  /**
   * Decides when a mesh has worn out, from numbers that all ranks share, and
   * makes a new one. Wear is measured against the mesh when it was new, as no
   * mesher reaches a fixed quality on every shape.
   */
  template <int dim>
  class Remesher
  {
  public:
    /** Follows changes of the @p resolution. */
    Remesher(const Services<dim> &services, const Resolution &resolution);

    /** The edges that the ripples on @p boundary, and a field's layer, need. */
    EdgeLimits<dim>
    limits_for(const Boundary<dim> &boundary,
               const Instability   &instability) const;

    /** Takes @p mesh as the measure of a new mesh. */
    void
    start_from(const MovingMesh<dim> &mesh, const Instability &instability);

    bool
    is_distorted(const MovingMesh<dim> &mesh) const;

    /** That, or its edges no longer suit the moving boundary. */
    bool
    is_worn(const MovingMesh<dim> &mesh, const Instability &instability) const;

    /** Whether a new mesh could be any different from @p mesh. */
    bool
    could_help(const MovingMesh<dim> &mesh) const;

    /**
     * A new mesh between these @p boundaries, which are those of @p mesh or
     * close to them, checked for its quality and for its distance from those,
     * which is returned too. Collective; throws a Failure if there is none that
     * will do.
     */
    std::pair<std::unique_ptr<MovingMesh<dim>>, double>
    remesh(const MovingMesh<dim>     &mesh,
           const Instability         &instability,
           const EditedBoundary<dim> &boundaries) const;

    /** After a failed attempt, waits for some more wear. */
    void
    postpone(const MovingMesh<dim> &mesh, const Instability &instability);

    void
    visit_numbers(const NumberVisitor &visit);

  private:
    double
    underresolution(const MovingMesh<dim> &mesh,
                    const Instability     &instability) const;

    /** See Resolution::sheds_cells. */
    bool
    has_idle_cells(const MovingMesh<dim> &mesh) const;

    /**
     * Whether a 3D body that is no star has thinned towards a line or a sheet,
     * to less than a @p share of its volume. Its old cells thin with it, while
     * new ones would be ever more.
     */
    bool
    is_collapsing(const MovingMesh<dim> &mesh, double share) const;

    /** With all edges @p factor times as long as they would be. */
    std::unique_ptr<MovingMesh<dim>>
    candidate(const MovingMesh<dim>     &old,
              const EditedBoundary<dim> &boundaries,
              EdgeLimits<dim>            limits,
              double                     tolerance,
              double                     factor) const;

    const Services<dim> &services;
    const Resolution    &resolution;

    double least_quality        = 0;
    double most_underresolution = 0;

    /** The sharpest bend may open this far. */
    double least_curvature = 0;

    /** At the last attempt. */
    double tried_quality = 0;

    /** Of the moving boundary when the mesh was new. */
    double first_volume = 0, first_roundness = 0;
  };
} // namespace comoving
