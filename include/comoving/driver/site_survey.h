#pragma once

#include <comoving/driver/discretization.h>
#include <comoving/driver/site.h>

// What may soon change the topology. All ranks must make the same calls.
namespace comoving
{
  /** With the time left at its present rate, and nothing inside it. */
  template <int dim>
  struct ShrinkingPart
  {
    Site<dim> site;

    /** The mean speed of all other parts. */
    double speed_of_others;
  };

  template <int dim>
  struct PartSurvey
  {
    explicit PartSurvey(const Discretization<dim> &now);

    std::vector<ShrinkingPart<dim>> shrinking;
    std::size_t                     n_parts;

    /** Of all parts; one with ends counts as no more than a cube of its size.
     */
    double volume = 0;
  };

  /** A gap or a tip, without its radius. */
  struct Narrowing
  {
    Site<2> site;

    /** That of the gap, or the tip's radius of curvature. */
    double width;

    /** The size that it is to be measured by, which is less on a small part. */
    double scale;

    /** Whether cells lie in it, and whether it is at an end. */
    bool is_meshed, is_at_end;
  };

  /** Those that are narrow, and that a step from the @p old_places has
   * narrowed. */
  std::vector<Narrowing>
  find_narrowings(const MovingMesh<2>         &mesh,
                  const std::vector<Point<2>> &old_places,
                  double                       step_size);
} // namespace comoving
