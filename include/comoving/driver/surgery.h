#pragma once

#include <comoving/driver/discretization.h>
#include <comoving/driver/edited_boundary.h>
#include <comoving/driver/site.h>
#include <comoving/output/summary.h>

namespace comoving
{
  /** The moving boundary after the changes of topology at some sites. Does not
   * communicate. */
  template <int dim>
  class Surgery
  {
  public:
    /** The discs are @p widening times as large as the sites ask. */
    Surgery(const Discretization<dim>    &now,
            const std::vector<Site<dim>> &sites,
            double                        time,
            double                        widening);

    /** Its moving faces may be none. */
    EditedBoundary<dim> boundary;

    /** None if only tips were blunted. */
    std::vector<Event> events;

    bool has_changed = false;

    /** The sites of gaps and tips that it has dealt with. They wait if a part
     * vanishes. */
    std::vector<Site<dim>> cuts;

    /** How far the boundary moves, at its mean speed, in the time by which a
     * gap was closed early. */
    double lead = 0;

    /** Whether one was closing so slowly that it might have stayed open. */
    bool is_doubtful = false;

  private:
    void
    remove_parts(const std::vector<Site<dim>> &sites);

    /** Opens the first of the @p sites, and drops all that this deals with. */
    void
    open_first(std::vector<Site<dim>> &sites, double widening);

    void
    add_event(const std::string &kind,
              const Point<dim>  &place,
              double             time_left);

    const Discretization<dim> &now;
    const double               time;
  };
} // namespace comoving
