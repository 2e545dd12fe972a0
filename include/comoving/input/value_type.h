#pragma once

#include <comoving/input/expression.h>

#include <deal.II/base/patterns.h>

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace comoving
{
  /**
   * What a pattern accepts. It turns a value as people type it into the one
   * spelling that ParameterHandler reads, and describes itself in words.
   */
  class ValueType
  {
  public:
    enum class Kind
    {
      number,
      integer,
      flag,
      choice,
      input_file,
      output_path,
      text,
      /** Any other pattern: ParameterHandler alone checks the value. */
      other
    };

    explicit ValueType(const Patterns::PatternBase &pattern);

    /** Throws an InputError that starts with @p origin. */
    std::string
    normalize(const std::string &typed,
              const Constants   &constants,
              const std::string &origin) const;

    /** Such as "auto, or a number above 0". */
    std::string
    description() const;

    /** For a list, the kind of its items. */
    Kind kind = Kind::other;

    /** What separates the items of a list; empty for a single value. */
    std::string separator;

  private:
    void
    read_item_pattern(const Patterns::PatternBase &pattern);

    /** Keeps the @p bounds that are nearer to zero than @p no_limit. */
    void
    set_bounds(const std::pair<double, double> &bounds, double no_limit);

    std::string
    normalize_item(const std::string &typed,
                   const Constants   &constants,
                   const std::string &origin) const;

    std::string
    normalize_list(const std::string &typed,
                   const Constants   &constants,
                   const std::string &origin) const;

    /** Such as " from 1 to 8", or nothing. */
    std::string
    range() const;

    std::string              keyword;
    std::optional<double>    lower, upper;
    std::size_t              min_items = 0, max_items = 0;
    std::vector<std::string> choices;

    /** The pattern's own words, which are shown for Kind::other. */
    std::string other_pattern;
  };

  /**
   * The items of a list of numbers or formulas such as "1, 2", "(1, 2)",
   * "1; 2" or "1 2". Throws InputError if a comma may be a decimal one.
   */
  std::vector<std::string>
  split_numbers(const std::string &typed, const std::string &origin);
} // namespace comoving
