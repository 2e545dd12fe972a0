#include <comoving/base/errors.h>
#include <comoving/input/constants.h>
#include <comoving/input/formula.h>
#include <comoving/input/text.h>

#include <algorithm>
#include <vector>

namespace comoving
{
  namespace
  {
    struct Definition
    {
      std::string name, value;
    };

    std::vector<Definition>
    split_definitions(const std::string &typed, const std::string &origin)
    {
      std::vector<Definition> definitions;
      for (const std::string &item : text::split_outside_parentheses(
             text::ascii_mathematics(text::unquote(typed)), ",;"))
        {
          if (item.empty())
            continue;
          const std::size_t equals = item.find('=');
          if (equals == std::string::npos)
            throw InputError(origin + ": " + text::quote(item) +
                             " is not a definition. Write the constants as in "
                             "\"Q=1, R=0.5\"." +
                             text::decimal_comma_advice(typed));
          definitions.push_back({text::trim(item.substr(0, equals)),
                                 text::trim(item.substr(equals + 1))});
        }
      return definitions;
    }

    void
    check_constant_name(const std::string &name, const std::string &origin)
    {
      const auto is_among = [&](const std::vector<std::string> &names) {
        return std::find(names.begin(), names.end(), name) != names.end();
      };
      const std::string subject = origin + ": " + text::quote(name);
      if (name.empty() || !text::is_letter(name[0]) ||
          !std::all_of(name.begin(), name.end(), [](const char c) {
            return text::is_letter(c) || text::is_digit(c);
          }))
        throw InputError(subject +
                         " cannot name a constant. Use the letters a to z, "
                         "digits and \"_\", and start with a letter.");
      if (is_among(space_time_variables) || is_among(function_names()) ||
          text::fold(name) == "auto")
        throw InputError(subject + " already has a meaning. Give the constant "
                                   "another name.");
    }
  } // namespace

  Constants
  parse_constants(const std::string &definitions, const std::string &origin)
  {
    Constants constants;
    for (const auto &[name, value] : split_definitions(definitions, origin))
      {
        check_constant_name(name, origin);
        const double number = evaluate_number(
          value,
          constants,
          std::string(origin).append(", constant ").append(name));
        if (!constants.emplace(name, number).second)
          throw InputError(origin + ": " + text::quote(name) +
                           " is defined twice. Remove one definition.");
      }
    return constants;
  }

  std::string
  merge_constants(const std::string &definitions,
                  const std::string &changes,
                  const std::string &origin)
  {
    std::vector<Definition> merged = split_definitions(definitions, origin);
    std::vector<Definition> added;
    for (const Definition &change : split_definitions(changes, origin))
      {
        const auto next =
          std::find_if(merged.begin(), merged.end(), [&](const auto &old) {
            return old.name == change.name;
          });
        if (next == merged.end())
          added.push_back(change);
        else
          {
            // The new constants before a change may be what it is made of.
            *next = change;
            merged.insert(next, added.begin(), added.end());
            added.clear();
          }
      }
    merged.insert(merged.end(), added.begin(), added.end());

    std::vector<std::string> items;
    items.reserve(merged.size());
    for (const Definition &definition : merged)
      items.push_back(definition.name + "=" + definition.value);
    return text::join(items, ", ");
  }
} // namespace comoving
