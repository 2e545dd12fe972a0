#pragma once

#include <comoving/base/config.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/** Small operations on UTF-8 text. None depends on the locale. */
namespace comoving::text
{
  inline bool
  is_digit(const char c)
  {
    return c >= '0' && c <= '9';
  }

  /** Whether @p c may start a name in an expression. */
  inline bool
  is_letter(const char c)
  {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  }

  std::string
  trim(std::string_view text);

  /** The trimmed text, without quotation marks around the whole of it. */
  std::string
  unquote(std::string_view text);

  /**
   * The form in which names are compared: in lower case, with one blank for
   * each run of blanks, hyphens and underscores.
   */
  std::string
  fold(std::string_view name);

  /** The trimmed parts between the separators, empty ones included. */
  std::vector<std::string>
  split(std::string_view text, char separator);

  /** Like split() at any of @p separators, but never inside parentheses. */
  std::vector<std::string>
  split_outside_parentheses(std::string_view text, std::string_view separators);

  /** The parts between runs of blanks and tabs. */
  std::vector<std::string>
  words(std::string_view text);

  std::string
  join(const std::vector<std::string> &parts, const std::string &separator);

  /** Such as "a, b or c", for the @p conjunction "or". */
  std::string
  enumerate(const std::vector<std::string> &parts,
            const std::string              &conjunction);

  /** The text in quotation marks for a message, shortened if it is long. */
  std::string
  quote(std::string_view text);

  /** Lines of at most @p width bytes, unless a single word is longer. */
  std::vector<std::string>
  wrap(std::string_view text, std::size_t width);

  /** The index of the name that is @p typed, in any letter case. */
  std::optional<std::size_t>
  find_name(const std::string &typed, const std::vector<std::string> &names);

  /** The one of @p names, not empty, that needs the fewest corrections. */
  std::string
  nearest(const std::string &typed, const std::vector<std::string> &names);

  /** Replaces typographic signs such as −, × and π by what a keyboard has. */
  std::string
  ascii_mathematics(std::string text);

  /** The length of the unsigned decimal number that starts @p text, or 0. */
  std::size_t
  number_length(std::string_view text);

  /** The nearest double, if all of @p text is one finite decimal number. */
  std::optional<double>
  to_number(std::string_view text);

  /** Whether the character at @p position is a comma between two digits. */
  bool
  is_comma_between_digits(std::string_view text, std::size_t position);

  /**
   * A sentence to append to a message if @p text may hold a decimal comma,
   * and otherwise nothing.
   */
  std::string
  decimal_comma_advice(std::string_view text);
} // namespace comoving::text
