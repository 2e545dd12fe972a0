#pragma once

#include <comoving/input/table_row.h>

#include <deal.II/base/point.h>

/** What the rows of a table are, where only their numbers can tell. */
namespace comoving::table
{
  enum class FirstRow
  {
    point,
    /** It numbers the columns or counts the rows. */
    heading,
    unclear
  };

  /**
   * Judges the first of the @p points, which the table spells as in
   * @p coordinates. One that @p is_under_header can only count the rows.
   */
  FirstRow
  judge_first_row(const std::vector<Point<2>> &points,
                  const std::vector<Fields>   &coordinates,
                  bool                         is_under_header);

  /**
   * If the points are two sides that run the same way, as in Lednicer's layout
   * of an airfoil, turns the first around. Then they form one loop.
   */
  void
  join_sides(std::vector<Point<2>> &points);
} // namespace comoving::table
