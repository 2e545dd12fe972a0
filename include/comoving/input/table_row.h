#pragma once

#include <comoving/base/config.h>

#include <optional>
#include <string>
#include <vector>

/** The parts of one line of a table of points. */
namespace comoving::table
{
  using Fields = std::vector<std::string>;

  /** What separates the columns of a row. */
  enum class Delimiter
  {
    semicolon,
    bar,
    tab,
    comma_and_blank,
    blank,
    comma
  };

  /** In the order in which they are tried: a comma may be a decimal one. */
  inline constexpr Delimiter delimiters[] = {Delimiter::semicolon,
                                             Delimiter::bar,
                                             Delimiter::tab,
                                             Delimiter::comma_and_blank,
                                             Delimiter::blank,
                                             Delimiter::comma};


  /** The line up to its comment. An error such as #DIV/0! is no comment. */
  std::string
  strip_comment(const std::string &line);

  /** The fields of a line, without empty ones at its end. */
  Fields
  split_fields(const std::string &line, Delimiter delimiter);

  /** Removes marks between thousands where they can be nothing else, as in
   * "1,234.5" or "1 234". */
  std::string
  ungrouped(const std::string &field);

  /** Reads a decimal comma and Fortran's exponent as well. */
  std::optional<double>
  field_value(const std::string &field);

  std::size_t
  n_numbers(const Fields &fields);

  /** Whether there are two or more numbers, and nothing else. */
  bool
  is_numeric(const Fields &fields);
} // namespace comoving::table
