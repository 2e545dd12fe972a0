#pragma once

#include <comoving/output/summary.h>
#include <comoving/report/data.h>
#include <comoving/report/figure.h>

#include <string>
#include <vector>

namespace comoving::report
{
  /** What measures a run's progress: the steady scheme has no true time. */
  enum class Clock
  {
    time,
    steps
  };

  /** The pictures of a film with at least one frame. */
  template <int dim>
  class FilmPictures
  {
  public:
    FilmPictures(const Film<dim> &film,
                 const Curves    &fixed_boundary,
                 Clock            clock);

    /** The moving boundary at about ten times, with a mark at each event. */
    Figure
    evolution(const std::vector<Event> &events = {}) const;

    Figure
    trajectories() const;

    /**
     * A picture with a group of the class "frame" for each frame, of which
     * only the last is displayed. The attribute data-clock is its share of
     * the run, and data-label says when it is.
     */
    std::string
    animation() const;

  private:
    double
    reading(const Frame &frame) const;

    /** From 0 for the first frame to 1 for the last. */
    double
    progress(const Frame &frame) const;

    const std::vector<Frame> &frames;
    const Plane               plane;
    const Clock               clock;
    Curves                    fixed_boundary;
    Box<2>                    box;
  };
} // namespace comoving::report
