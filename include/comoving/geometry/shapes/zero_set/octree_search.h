#pragma once

#include <comoving/geometry/shapes/zero_set/box_survey.h>

/** Searches that divide all of space, and drop the boxes that are certain. */
namespace comoving::zero_set
{
  /** A place where @p f is negative. */
  std::optional<Point<3>>
  find_inner_place(const Field<3> &f, const Horizon<3> &horizon);

  /**
   * A place where @p f is negative, with one where it is not between that and
   * the center of the @p surface, whose largest radius is about @p size. Adds
   * to the @p warnings if there may be one that it has not found.
   */
  std::optional<Point<3>>
  find_hidden_place(const Field<3>           &f,
                    const RadialSurface      &surface,
                    double                    size,
                    std::vector<std::string> &warnings);
} // namespace comoving::zero_set
