#include <comoving/base/errors.h>
#include <comoving/base/format.h>
#include <comoving/input/text.h>
#include <comoving/input/value_type.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

namespace comoving
{
  namespace
  {
    /** Removes @p prefix from @p pattern if that starts with it. */
    bool
    consume(std::string &pattern, const std::string &prefix)
    {
      const bool is_there = boost::starts_with(pattern, prefix);
      if (is_there)
        pattern.erase(0, prefix.size());
      return is_there;
    }

    /** Reads "a...b (inclusive)". A bound that limits nothing is empty. */
    std::pair<std::optional<double>, std::optional<double>>
    read_bounds(const std::string &range, const double no_limit)
    {
      const std::size_t dots = range.find("...");
      if (dots == std::string::npos)
        return {};
      const auto bound = [&](const std::string &typed) {
        const std::optional<double> value = text::to_number(text::trim(typed));
        return value && std::abs(*value) < no_limit ? value : std::nullopt;
      };
      return {bound(range.substr(0, dots)),
              bound(range.substr(dots + 3, range.find(' ', dots) - dots - 3))};
    }

    /** Patterns have no strict bounds, so "above 0" is the least double. */
    bool
    stands_for_above_zero(const double lower_bound)
    {
      return lower_bound > 0 && lower_bound < 1e-290;
    }

    /** Turns "(a, b)" into "a, b", but leaves "(a), (b)" as it is. */
    std::string
    without_brackets(const std::string &typed)
    {
      if (typed.size() < 2)
        return typed;
      std::string inside = text::trim(typed.substr(1, typed.size() - 2));
      if (typed.front() == '[' && typed.back() == ']')
        return inside;
      if (typed.front() != '(' || typed.back() != ')')
        return typed;
      long depth = 0;
      for (const char c : inside)
        if ((depth += (c == '(') - (c == ')')) < 0)
          return typed;
      return inside;
    }
  } // namespace

  std::vector<std::string>
  split_numbers(const std::string &typed, const std::string &origin)
  {
    const std::string list = without_brackets(
      text::trim(text::ascii_mathematics(text::unquote(typed))));
    std::vector<std::string> items = text::words(list);
    if (std::all_of(items.begin(), items.end(), [](const std::string &item) {
          return text::to_number(item).has_value();
        }))
      return items;

    items = text::split_outside_parentheses(list, ",;");
    if (items.size() > 1 && items.back().empty())
      items.pop_back();

    // "1,2,3" is a list, but "0,5, 1" has two kinds of separator.
    std::size_t n_tight_commas = 0;
    long        depth          = 0;
    for (std::size_t i = 0; i < list.size(); ++i)
      {
        depth += (list[i] == '(') - (list[i] == ')');
        n_tight_commas += depth == 0 && text::is_comma_between_digits(list, i);
      }
    if (n_tight_commas > 0 &&
        (boost::contains(list, ", ") || boost::contains(list, ";")))
      throw InputError(origin + ": the commas in " + text::quote(typed) +
                       " are ambiguous. Put a blank after each one that "
                       "separates two numbers." +
                       text::decimal_comma_advice(list));
    return items;
  }

  ValueType::ValueType(std::string pattern)
    : other_pattern(pattern)
  {
    for (const std::string word : {"auto", "none"})
      if (consume(pattern, word + ", or "))
        keyword = word;
    if (!consume(pattern, "[List of <"))
      {
        read_item_pattern(pattern);
        return;
      }

    const std::string length_mark = "> of length ";
    const std::size_t item_end    = pattern.rfind(length_mark);
    read_item_pattern(pattern.substr(0, item_end));
    pattern.erase(0, item_end + length_mark.size());
    const auto [fewest, most] = read_bounds(pattern, INT_MAX);
    min_items                 = fewest.value_or(0);
    max_items                 = most.value_or(INT_MAX);

    const std::size_t open = pattern.find('<');
    separator              = open == std::string::npos ?
                               "," :
                               pattern.substr(open + 1, pattern.rfind('>') - open - 1);
  }

  void
  ValueType::read_item_pattern(const std::string &pattern)
  {
    std::string rest = pattern;
    if (consume(rest, "[Double"))
      {
        kind                   = Kind::number;
        std::tie(lower, upper) = read_bounds(rest, 1e308);
      }
    else if (consume(rest, "[Integer"))
      {
        kind = Kind::integer;
        consume(rest, " range");
        std::tie(lower, upper) = read_bounds(rest, INT_MAX);
      }
    else if (consume(rest, "[Selection"))
      {
        kind    = Kind::choice;
        choices = text::split(rest.substr(0, rest.rfind(']')), '|');
      }
    else if (pattern == "[Bool]")
      {
        kind    = Kind::flag;
        choices = {"true", "false"};
      }
    else if (consume(rest, "[FileName"))
      kind =
        boost::contains(rest, "input") ? Kind::input_file : Kind::output_path;
    else if (pattern == "[DirectoryName]")
      kind = Kind::output_path;
    else if (pattern == "[Anything]")
      kind = Kind::text;
  }

  std::string
  ValueType::normalize(const std::string &typed,
                       const Constants   &constants,
                       const std::string &origin) const
  {
    if (!keyword.empty() && text::fold(text::unquote(typed)) == keyword)
      return keyword;
    if (kind == Kind::text || kind == Kind::other)
      return typed;
    if (!separator.empty())
      return normalize_list(typed, constants, origin);
    return normalize_item(text::unquote(typed), constants, origin);
  }

  std::string
  ValueType::normalize_list(const std::string &typed,
                            const Constants   &constants,
                            const std::string &origin) const
  {
    const bool has_numbers = kind == Kind::number || kind == Kind::integer;
    std::vector<std::string> items;
    if (has_numbers && (separator == "," || separator == ";"))
      items = split_numbers(typed, origin);
    else if (separator.size() > 1)
      return typed;
    else if (!typed.empty())
      items = text::split(typed, separator[0]);

    try
      {
        if (items.size() < min_items || items.size() > max_items)
          throw InputError(origin + ": " + text::quote(typed) + " has " +
                           std::to_string(items.size()) +
                           (items.size() == 1 ? " item" : " items") +
                           ", but must be " + description() + ".");
        for (std::string &item : items)
          item = normalize_item(text::unquote(item), constants, origin);
      }
    catch (const InputError &error)
      {
        throw InputError(error.what() + text::decimal_comma_advice(typed));
      }
    return text::join(items, separator + (separator == " " ? "" : " "));
  }

  std::string
  ValueType::normalize_item(const std::string &typed,
                            const Constants   &constants,
                            const std::string &origin) const
  {
    const auto refusal = [&](const std::string &advice = "") {
      return InputError(
        origin + ": the value must be " + description() + ", but is " +
        (typed.empty() ? "empty" : text::quote(typed)) + "." + advice);
    };

    if (kind == Kind::flag)
      {
        const auto index = text::find_name(
          typed.substr(0, 1) == "-" ? "" : typed,
          {"true", "false", "yes", "no", "on", "off", "1", "0"});
        if (!index)
          throw refusal();
        return choices[*index % 2];
      }
    if (kind == Kind::choice)
      {
        const auto index = text::find_name(typed, choices);
        if (!index)
          throw refusal(typed.empty() ?
                          "" :
                          " The nearest is " +
                            text::quote(text::nearest(typed, choices)) + ".");
        return choices[*index];
      }
    if (kind != Kind::number && kind != Kind::integer)
      return typed;

    const bool is_word =
      std::all_of(typed.begin(), typed.end(), text::is_letter);
    if (is_word && constants.count(typed) == 0 && text::fold(typed) != "pi")
      throw refusal(typed.empty() ? "" : " No constant has that name.");

    double value = evaluate_number(typed, constants, origin) + 0.; // not -0
    const std::string result =
      text::to_number(typed) ? "" : " That comes to " + brief(value, 10) + ".";
    if (kind == Kind::integer)
      {
        // A formula such as 0.3/0.1 misses its integer by a rounding error.
        if (std::abs(value - std::round(value)) > 1e-14 * std::abs(value))
          throw refusal(result);
        value = std::round(value);
        if (std::abs(value) > INT_MAX)
          throw refusal(" Integers end at " + std::to_string(INT_MAX) + ".");
      }
    // The pattern gave its bounds to six digits; it checks the last ones
    // itself.
    if ((lower && value < *lower - 1e-5 * std::abs(*lower)) ||
        (upper && value > *upper + 1e-5 * std::abs(*upper)))
      throw refusal(result);
    return all_digits(value);
  }

  std::string
  ValueType::range() const
  {
    const auto bound = [](const std::optional<double> &value) {
      return brief(*value, 10);
    };
    if (lower && stands_for_above_zero(*lower))
      return " above 0" + (upper ? " and at most " + bound(upper) : "");
    if (lower && upper)
      return " from " + bound(lower) + " to " + bound(upper);
    if (lower)
      return " of at least " + bound(lower);
    return upper ? " of at most " + bound(upper) : "";
  }

  std::string
  ValueType::description() const
  {
    const bool  is_list = !separator.empty();
    std::string items;
    switch (kind)
      {
        case Kind::number:
          items = (is_list ? "numbers" : "a number") + range();
          break;
        case Kind::integer:
          items = (is_list ? "integers" : "an integer") + range();
          break;
        case Kind::flag:
        case Kind::choice:
          items = (is_list ? "items out of " : "") +
                  text::enumerate(choices, is_list ? "and" : "or");
          break;
        case Kind::input_file:
          items = is_list ? "file names" : "a file name";
          break;
        case Kind::output_path:
          items = is_list ? "paths" : "a path";
          break;
        case Kind::text:
          items = is_list ? "words" : "text";
          break;
        case Kind::other:
          return other_pattern;
      }

    if (is_list)
      {
        const std::string fewest = std::to_string(min_items);
        const std::string count =
          min_items == max_items ?
            fewest + " " :
          max_items < INT_MAX ?
            fewest + " to " + std::to_string(max_items) + " " :
          min_items > 0 ? fewest + " or more " :
                          "";
        items = count + items + ", separated by " +
                (separator == "," ? "commas" : text::quote(separator));
      }
    return (keyword.empty() ? "" : keyword + ", or ") + items;
  }
} // namespace comoving
