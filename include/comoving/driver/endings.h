#pragma once

#include <comoving/base/errors.h>
#include <comoving/driver/services.h>
#include <comoving/geometry/boundary/contact.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/output/summary.h>

#include <limits>
#include <optional>

namespace comoving
{
  /**
   * Watches for the ways in which the mathematics ends a run: a collision, a
   * component that vanishes, and a singularity. It looks at the boundaries
   * only, so all ranks agree. All must make the same calls.
   */
  template <int dim>
  class Endings
  {
  public:
    /** If the run @p changes_topology, check() leaves to it what it can pass.
     */
    Endings(double tolerance, bool has_time, bool changes_topology);

    void
    start_from(const MovingMesh<dim> &mesh);

    /** An end was moved at a corner, and the steps start afresh. */
    void
    expect_short_steps();

    /**
     * Throws a Failure if the trial step to @p mesh has made boundaries cross,
     * or turned them over from their @p old_normals.
     */
    void
    check_trial(const MovingMesh<dim>             &mesh,
                const std::vector<Tensor<1, dim>> &old_normals,
                const std::vector<Point<dim>>     &old_places);

    /** Takes in the last trial, which was accepted. */
    void
    accept(const MovingMesh<dim> &mesh, const Statistics &row);

    /** Throws a Failure if the run must end at the last accepted state. */
    void
    check(const MovingMesh<dim>         &mesh,
          const std::vector<Statistics> &history) const;

    /**
     * The true reason why no step can be taken from @p mesh, given what the
     * last trial ran into.
     */
    Failure
    explain(const MovingMesh<dim>         &mesh,
            const Failure                 &symptom,
            const std::vector<Statistics> &history) const;

    void
    visit_numbers(const NumberVisitor &visit);

  private:
    /** Whether the smallest component is, after the step of @p row. */
    bool
    is_about_to_vanish(const MovingMesh<dim> &mesh,
                       const Statistics      &row) const;

    double tolerance;
    bool   has_time;
    bool   changes_topology;

    std::optional<Contact<dim>> trial_contact;

    // Of the narrowest gap; infinite while it is wide.
    double first_gap       = 0;
    double gap             = 0;
    double time_to_contact = 0;

    // Of the smallest component.
    double first_volume  = 0;
    double volume        = 0;
    double volume_change = 0;

    // Of the sharpest bend.
    double curvature        = std::numeric_limits<double>::infinity();
    double n_pinching_steps = 0;

    /** The shortest edge of the moving boundary at the start. */
    double first_edge     = 0;
    double first_diameter = 0;
    double first_n_cells  = 0;

    unsigned int n_steps_for_corners = 0;
  };
} // namespace comoving
