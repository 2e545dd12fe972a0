#pragma once

#include <comoving/driver/discretization.h>
#include <comoving/driver/edited_boundary.h>
#include <comoving/driver/services.h>
#include <comoving/mesh/wall_nodes.h>

#include <map>

namespace comoving
{


  /**
   * Takes the ends of the moving boundary to the corners of the wall, and on
   * from there. Steps land a small reach from a corner. The end is then put on
   * it, and stays pinned while its angles to both sides hold it, or is put just
   * beyond. In 3D the run stops instead. Does not communicate.
   */
  template <int dim>
  class Corners
  {
  public:
    /** Follows changes of the @p settings. */
    explicit Corners(const SchemeSettings &settings);

    /** Empty unless a trial step from @p old_places has passed a corner, or a
     * feature of the contact angle that it has not seen; then the share of it
     * that would not. */
    std::optional<double>
    share_to_corner(const Discretization<dim>     &now,
                    const std::vector<Point<dim>> &old_places,
                    double                         time) const;

    /** Takes in a step that was accepted. */
    void
    accept(const MovingMesh<dim>         &mesh,
           const std::vector<Point<dim>> &old_places,
           double                         step_size);

    /** What the next mesh must start from, if an end has arrived at a corner or
     * leaves one. Throws a Failure if it cannot go on from there. */
    std::optional<EditedBoundary<dim>>
    move_ends(const Discretization<dim> &now, double time);

    void
    visit_numbers(const NumberVisitor &visit);

    /** For the ends to arrive, or to leave, at their present rates. */
    double longest_step = std::numeric_limits<double>::infinity();

  private:
    double
    reach(const MovingMesh<dim> &mesh) const;

    /** Whether a pinned @p end, whose angle is beyond its range by @p excess,
     * leaves. If it will soon, shortens the next step. */
    bool
    lets_go(unsigned int end, double excess, double margin);

    const SchemeSettings &settings;

    struct Pin
    {
      double excess, share_of_doubt;
    };
    std::map<unsigned int, Pin> pins;
    double                      last_step = 0;

    /** By how much the angle of a pinned end may be off, in radians. */
    double angle_doubt = 0;
  };
} // namespace comoving
