#include <comoving/input/table_header.h>
#include <comoving/input/table_layout.h>

#include <algorithm>
#include <cmath>

namespace comoving::table
{
  namespace
  {
    using Points = std::vector<Point<2>>;

    /** Fewer rows were typed, and show no pattern that one could break. */
    constexpr std::size_t rows_for_a_pattern = 8;

    /** The index of the point that ends the longest step, or 0 if none does. */
    std::size_t
    after_longest_step(const Points &points)
    {
      std::size_t after   = 0;
      double      longest = 0;
      for (std::size_t i = 1; i < points.size(); ++i)
        if (const double step = points[i].distance(points[i - 1]);
            step > longest)
          std::tie(after, longest) = std::pair(i, step);
      return after;
    }

    /** Whether the line through a and b meets the segment from c to d. */
    bool
    straddles(const Point<2> &a,
              const Point<2> &b,
              const Point<2> &c,
              const Point<2> &d)
    {
      // A point that lies on the line must count, whatever its last digits.
      constexpr double relative_round_off = 1e-12;

      const Tensor<1, 2> normal    = cross_product_2d(b - a);
      const double       round_off = relative_round_off * normal.norm_square();
      const double       first = normal * (c - a), second = normal * (d - a);
      return std::min(first, second) <= round_off &&
             std::max(first, second) >= -round_off;
    }

    /**
     * Where the second of two sides starts, if both run along the same chord.
     * Joined in that order, they would cross or touch.
     */
    std::optional<std::size_t>
    start_of_second_side(const Points &points)
    {
      // In chords. A cambered nose bulges backwards. A side may leave out the
      // point that both share, and a trailing edge may be blunt.
      constexpr double      most_backwards = 0.05, widest_gap = 0.25;
      constexpr std::size_t least_points = 4;

      const std::size_t second = after_longest_step(points);
      if (second < least_points || points.size() < second + least_points)
        return {};
      const Point<2>    &start = points[0], &end = points[second - 1];
      const Tensor<1, 2> chord = end - start;
      if (std::max(start.distance(points[second]),
                   end.distance(points.back())) > widest_gap * chord.norm() ||
          !straddles(end, points[second], points.back(), start) ||
          !straddles(points.back(), start, end, points[second]))
        return {};
      for (std::size_t i = 1; i < points.size(); ++i)
        if (i != second && (points[i] - points[i - 1]) * chord <
                             -most_backwards * chord.norm_square())
          return {};
      return second;
    }

    /** How a first point lies to the outline of the @p others. */
    struct Placement
    {
      Placement(const Point<2> &first, const Points &others)
      {
        Assert(others.size() >= 2, ExcLowerRange(others.size(), 2));
        const double gap = others.back().distance(others[0]);
        const double way =
          others.back().distance(first) + first.distance(others[0]);
        const std::size_t i =
          std::max<std::size_t>(after_longest_step(others), 1);
        double extent = 0;
        for (const Point<2> &point : others)
          extent = std::max(extent, point.distance(others[0]));

        // Around a right angle the way is 1.41 times the gap, and around the
        // tip of an equilateral triangle twice.
        constexpr double longest_filling = 1.5, shortest_detour = 2.1;
        // In extents, of which the outline itself may span two.
        constexpr double far_off = 3;

        fills_gap = way <= longest_filling * gap;
        is_detour = way > shortest_detour *
                            std::max(gap, others[i].distance(others[i - 1]));
        is_far_off = first.distance(others[0]) > far_off * extent;
      }

      bool fills_gap, is_detour, is_far_off;
    };

    /** How the spelling of the first row differs from that of the others. */
    struct Spelling
    {
      explicit Spelling(const std::vector<Fields> &coordinates)
      {
        for (std::size_t r = 0; r < coordinates.size(); ++r)
          for (const std::string &field : coordinates[r])
            {
              const bool is_decimal =
                field.find_first_of(".,eEdD") != std::string::npos;
              stands_out &= is_decimal == (r > 0);
              has_needless_zeros |= is_decimal && field.back() == '0';
            }
      }

      /** Only the first row has no decimals. */
      bool stands_out = true;

      /** Then the same program would have written that with decimals too. */
      bool has_needless_zeros = false;
    };

    bool
    could_count(const double number)
    {
      return number >= 2 && number == std::floor(number);
    }
  } // namespace

  FirstRow
  judge_first_row(const Points              &points,
                  const std::vector<Fields> &coordinates,
                  const bool                 is_under_header)
  {
    Assert(!points.empty(), ExcEmptyObject());
    const Points      others(points.begin() + 1, points.end());
    const std::size_t n = others.size();
    if (n < 3)
      return FirstRow::point;

    const double a = points[0][0], b = points[0][1];
    if (const auto second = start_of_second_side(others);
        second && could_count(a) && could_count(b))
      {
        if (a == *second && a + b == n)
          return FirstRow::heading;
        if (!start_of_second_side(points))
          return FirstRow::unclear;
      }
    if (is_under_header || points[0] == points.back() || points[0] == points[1])
      return FirstRow::point;

    const Placement place(points[0], others);
    const Spelling  spelling(coordinates);
    const bool      is_long = n >= rows_for_a_pattern;
    const bool is_foreign = spelling.stands_out && spelling.has_needless_zeros;
    if (numbers_the_columns(coordinates[0], 0))
      {
        if (is_foreign)
          return place.fills_gap ? FirstRow::unclear : FirstRow::heading;
        if (spelling.stands_out && is_long && !place.fills_gap)
          return FirstRow::unclear;
        return place.is_detour && n > 3 ? FirstRow::unclear : FirstRow::point;
      }

    // A count may or may not include a last point that repeats the first.
    const auto counts_rows = [&](const double number) {
      return number == n || (number + 1 == n && others[0] == others.back());
    };
    if (counts_rows(a) || counts_rows(b) ||
        (could_count(a) && could_count(b) && counts_rows(a + b)))
      {
        // The tip of a spike is a detour too, so that alone drops no row.
        const bool is_shape_of_table =
          (counts_rows(a) && b >= 1 && b <= 3) || (counts_rows(b) && a == 2) ||
          (could_count(a) && could_count(b) && counts_rows(a + b));
        if (is_long && place.is_detour &&
            (is_foreign ||
             (is_shape_of_table && (spelling.stands_out || place.is_far_off))))
          return FirstRow::heading;
        if (is_foreign || (place.is_detour && n > 3))
          return FirstRow::unclear;
      }
    const bool is_suspect =
      (could_count(a) || could_count(b)) &&
      (place.is_far_off || (spelling.stands_out && place.is_detour));
    return is_long && is_suspect ? FirstRow::unclear : FirstRow::point;
  }

  void
  join_sides(Points &points)
  {
    if (const auto second = start_of_second_side(points))
      std::reverse(points.begin(), points.begin() + *second);
  }
} // namespace comoving::table
