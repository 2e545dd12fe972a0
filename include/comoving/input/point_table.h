#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <string>
#include <vector>

namespace comoving
{
  /**
   * The points in the decoded text of a table, a row each, as spreadsheets and
   * digitisers write them: see doc/input.md. Throws an InputError that starts
   * with @p origin if a row is broken or the table is ambiguous.
   */
  std::vector<Point<2>>
  parse_point_table(const std::string &table, const std::string &origin);
} // namespace comoving
