#pragma once

#include <comoving/geometry/shapes/curve.h>
#include <comoving/numerics/box_tree.h>

namespace comoving
{
  /** A point of a curve and its parameter. */
  struct CurveSample
  {
    double   t;
    Point<2> x;
  };

  /** The most that a refined polyline turns where its curve is smooth. */
  constexpr double max_sample_turn = degrees(3.7);

  /** The angle by which a closed polyline turns at sample @p i. */
  double
  turn_at(const std::vector<CurveSample> &samples, std::size_t i);

  /** The length below which round-off hides the direction of a segment. */
  double
  shortest_segment(const std::vector<CurveSample> &samples);

  /** Of a closed polyline; positive if it runs counterclockwise. */
  double
  signed_area(const std::vector<CurveSample> &samples);

  bool
  encloses(const std::vector<CurveSample> &samples, const Point<2> &point);

  /**
   * Bisects the segments of a closed polyline, whose last sample repeats the
   * first, until it turns by at most max_sample_turn at each sample, or has
   * closed in on a corner. @p between gives a new sample, if it can. Samples
   * that are @p exempt may turn by any angle.
   */
  void
  refine_polyline(
    std::vector<CurveSample> &samples,
    const std::function<std::optional<CurveSample>(const CurveSample &,
                                                   const CurveSample &)>
                                                   &between,
    const std::function<bool(const CurveSample &)> &exempt);

  /** Straight segments, in order along curves, that rays can be cast at. */
  class SegmentSet
  {
  public:
    using Segment = std::pair<Point<2>, Point<2>>;

    explicit SegmentSet(std::vector<Segment> segments);

    struct Hit
    {
      std::size_t segment;

      /** How far along the ray, from 0 to 1. */
      double fraction;
    };

    /** The first segment, of those that @p count, across the given one. */
    std::optional<Hit>
    first_hit(const Segment                          &ray,
              const std::function<bool(std::size_t)> &count) const;

    const std::vector<Segment> segments;

  private:
    BoxTree<2> tree;
  };
} // namespace comoving
