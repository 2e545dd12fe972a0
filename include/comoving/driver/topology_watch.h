#pragma once

#include <comoving/driver/resolution.h>
#include <comoving/driver/services.h>
#include <comoving/driver/site_survey.h>

namespace comoving
{
  /**
   * Decides when the topology is to change, and lets the steps land there. It
   * looks at the boundaries only, so all ranks agree. All must make the same
   * calls.
   */
  template <int dim>
  class TopologyWatch
  {
  public:
    /** Follows changes of the @p resolution. */
    explicit TopologyWatch(const Resolution &resolution);

    /** Takes in an accepted step to @p time. */
    void
    accept(const Discretization<dim>     &now,
           const std::vector<Point<dim>> &old_places,
           double                         time,
           double                         step_size);

    /** The same from the present speeds, for a run that has not been watched so
     * far. */
    void
    catch_up(const Discretization<dim> &now, double time);

    /** Takes in that these @p sites have been dealt with, and whether that made
     * any event. */
    void
    start_after(const Discretization<dim> &now,
                std::vector<Site<dim>>     sites,
                bool                       has_events);

    void
    visit_numbers(const NumberVisitor &visit);

    /** What must happen before the next step. */
    std::vector<Site<dim>> due;

    /** What may happen early, if no step can be taken. */
    std::vector<Site<dim>> last_resort;

    double longest_step = std::numeric_limits<double>::infinity();

    /** Fixed steps grow back from this after an event or a failure. */
    double recovering_step = std::numeric_limits<double>::infinity();


  private:
    void
    watch_parts(const Discretization<dim> &now, double time, double step_size);

    /** With the bounds on its size and its life @p slack times as wide. */
    bool
    is_due(const ShrinkingPart<dim>  &part,
           const Discretization<dim> &now,
           double                     time,
           double                     slack) const;

    void
    watch_narrowings(const Discretization<2>      &now,
                     const std::vector<Narrowing> &narrowings,
                     double                        time,
                     double                        step_size);

    /** Keeps it as the `last_resort` if it is the most urgent so far. */
    void
    offer(const Site<dim> &site, double time);

    /** That of the usual disc, over the size of the boundary. */
    double
    relative_radius() const;

    const Resolution &resolution;

    /** The most that the parts have had together, and the largest size. */
    double most_volume = 0, most_size = 0;

    /** Each tip that is blunted gets a larger disc than the last. */
    double tip_radii = 1;

    /** After the last step, with the time left at their rates of then. */
    std::vector<ShrinkingPart<dim>> old_parts;
  };
} // namespace comoving
