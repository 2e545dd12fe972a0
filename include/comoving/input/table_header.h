#pragma once

#include <comoving/input/table_row.h>

#include <array>

namespace comoving::table
{
  /** A line that calls two columns x and y, "X (mm)", "pos_x" or the like. */
  struct Header
  {
    static std::optional<Header>
    read(const std::string &line);

    /** Those of x and y. Of several, the plainest name wins. */
    std::array<std::size_t, 2>
    columns() const;

    /** Whether there are numbers under x and y. */
    bool
    has_point(const Fields &row) const;

    /**
     * Why the columns() may not be the coordinates, as a sentence, if
     * @p n_rivals other columns could be.
     */
    std::optional<std::string>
    ambiguity(std::size_t n_rivals) const;

    Fields    names;
    Delimiter delimiter;
  };

  /** Whether the fields from @p first on are 0, 1, ... or 1, 2, .... */
  bool
  numbers_the_columns(const Fields &fields, std::size_t first);

  /** Whether the name is that of a polar angle. */
  bool
  names_an_angle(const std::string &name);

  bool
  names_an_index(const std::string &name);

  /** Whether a row with this label is no point, such as "Total". */
  bool
  names_a_statistic(const std::string &label);

  /** Whether a line above the @p rows is a title, a header or their count. */
  bool
  is_title(const Fields              &fields,
           const std::vector<Fields> &rows,
           bool                       is_below_header);
} // namespace comoving::table
