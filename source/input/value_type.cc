#include <comoving/base/errors.h>
#include <comoving/base/format.h>
#include <comoving/input/handler_contents.h>
#include <comoving/input/patterns.h>
#include <comoving/input/text.h>
#include <comoving/input/value_type.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <climits>
#include <cmath>
#include <limits>
#include <tuple>
#include <typeinfo>

namespace comoving
{
  namespace
  {
    /** Null for a derived class too, which may accept other values. */
    template <typename Pattern>
    const Pattern *
    exactly(const Patterns::PatternBase &pattern)
    {
      return typeid(pattern) == typeid(Pattern) ?
               static_cast<const Pattern *>(&pattern) :
               nullptr;
    }

    /** Patterns have no strict bounds, so "above 0" is a tiny lower bound. */
    bool
    stands_for_above_zero(const double lower_bound)
    {
      constexpr double tiny = 1e-290;
      return lower_bound > 0 && lower_bound < tiny;
    }

    /** Enough to spell out every int. */
    constexpr int digits_in_refusals = 10;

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

  ValueType::ValueType(const Patterns::PatternBase &pattern)
    : other_pattern(pattern.description())
  {
    const Patterns::PatternBase *inner = &pattern;
    if (const auto *alternative = exactly<AutoOr>(*inner))
      {
        keyword = alternative->word;
        inner   = alternative->pattern.get();
      }
    if (const auto *list = exactly<Patterns::List>(*inner))
      {
        std::tie(min_items, max_items) = lengths_of(*list);
        separator                      = list->get_separator();
        inner                          = &list->get_base_pattern();
      }
    read_item_pattern(*inner);
  }

  void
  ValueType::read_item_pattern(const Patterns::PatternBase &pattern)
  {
    if (const auto *number = exactly<Patterns::Double>(pattern))
      {
        kind = Kind::number;
        set_bounds(bounds_of(*number), std::numeric_limits<double>::max());
      }
    else if (const auto *integer = exactly<Patterns::Integer>(pattern))
      {
        kind = Kind::integer;
        set_bounds(bounds_of(*integer), INT_MAX);
      }
    else if (const auto *selection = exactly<Patterns::Selection>(pattern))
      {
        kind    = Kind::choice;
        choices = choices_of(*selection);
      }
    else if (exactly<Patterns::Bool>(pattern))
      {
        kind    = Kind::flag;
        choices = {"true", "false"};
      }
    else if (const auto *file = exactly<Patterns::FileName>(pattern))
      kind = file->file_type == Patterns::FileName::input ? Kind::input_file :
                                                            Kind::output_path;
    else if (exactly<Patterns::DirectoryName>(pattern))
      kind = Kind::output_path;
    else if (exactly<Patterns::Anything>(pattern))
      kind = Kind::text;
  }

  void
  ValueType::set_bounds(const std::pair<double, double> &bounds,
                        const double                     no_limit)
  {
    // To deal.II, bounds in the wrong order are none.
    if (bounds.first > bounds.second)
      return;
    if (std::abs(bounds.first) < no_limit)
      lower = bounds.first;
    if (std::abs(bounds.second) < no_limit)
      upper = bounds.second;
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
    Assert(!separator.empty(), ExcInternalError());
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
      text::to_number(typed) ?
        "" :
        " That comes to " + brief(value, digits_in_refusals) + ".";
    if (kind == Kind::integer)
      {
        // A formula such as 0.3/0.1 misses its integer by a rounding error.
        constexpr double round_off = 1e-14;
        if (std::abs(value - std::round(value)) > round_off * std::abs(value))
          throw refusal(result);
        value = std::round(value);
        if (std::abs(value) > INT_MAX)
          throw refusal(" Integers end at " + std::to_string(INT_MAX) + ".");
      }
    if ((lower && value < *lower) || (upper && value > *upper))
      throw refusal(result);
    return all_digits(value);
  }

  std::string
  ValueType::range() const
  {
    const auto bound = [](const std::optional<double> &value) {
      return brief(*value, digits_in_refusals);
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
