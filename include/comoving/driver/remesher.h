#pragma once

#include <comoving/driver/services.h>
#include <comoving/mesh/moving_mesh.h>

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
    Remesher(const Services<dim> &services,
             unsigned int         level,
             double               tolerance);

    /** Takes @p mesh as the measure of a new mesh. */
    void
    start_from(const MovingMesh<dim> &mesh);

    bool
    is_worn(const MovingMesh<dim> &mesh) const;

    /** Whether a new mesh could be any different from @p mesh. */
    bool
    could_help(const MovingMesh<dim> &mesh) const;

    /** Collective; throws a Failure. */
    std::unique_ptr<MovingMesh<dim>>
    remesh(const MovingMesh<dim> &mesh) const;

    /** After a failed attempt, waits for some more wear. */
    void
    postpone(const MovingMesh<dim> &mesh);

    void
    visit_numbers(const NumberVisitor &visit);

  private:
    double
    underresolution(const MovingMesh<dim> &mesh) const;

    const Services<dim> &services;
    unsigned int         level;
    double               tolerance;

    double least_quality        = 0;
    double most_underresolution = 0;

    /** At the last attempt. */
    double tried_quality = 0;
  };
} // namespace comoving
