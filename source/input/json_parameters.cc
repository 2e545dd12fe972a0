#include <comoving/base/errors.h>
#include <comoving/input/json_parameters.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/ptree.hpp>

#include <algorithm>
#include <cctype>
#include <sstream>

namespace comoving
{
  namespace
  {
    using JsonNode = boost::property_tree::ptree;

    /** Boost's parser recurses, so endless nesting would overflow the stack. */
    constexpr long max_json_depth = 64;

    bool
    is_nested_too_deeply(const std::string &json)
    {
      long depth     = 0;
      bool in_string = false;
      for (std::size_t i = 0; i < json.size() && depth <= max_json_depth; ++i)
        if (json[i] == '\\')
          ++i;
        else if (json[i] == '"')
          in_string = !in_string;
        else if (!in_string)
          depth += (json[i] == '{' || json[i] == '[') -
                   (json[i] == '}' || json[i] == ']');
      return depth > max_json_depth;
    }

    bool
    is_json_array(const JsonNode &node)
    {
      return !node.empty() && node.count("") == node.size();
    }

    /** An array becomes "a, b", and an array of arrays "a, b; c, d". */
    std::string
    json_value(const JsonNode &node)
    {
      if (!is_json_array(node))
        return node.data();
      std::vector<std::string> items;
      for (const auto &item : node)
        items.push_back(json_value(item.second));
      return text::join(items,
                        is_json_array(node.front().second) ? "; " : ", ");
    }

    void
    collect_json_entries(const JsonNode          &section,
                         const Assignment        &enclosing,
                         std::vector<Assignment> &assignments)
    {
      for (const auto &[key, node] : section)
        {
          Assignment assignment = enclosing;
          assignment.path.push_back(
            decode_text(unescape_name(key), enclosing.location));

          const auto full_form = node.get_child_optional("value");
          if (full_form || node.empty() || is_json_array(node))
            {
              std::string value = decode_text(
                json_value(full_form ? *full_form : node), enclosing.location);
              std::replace_if(
                value.begin(),
                value.end(),
                [](const char c) { return c == '\n' || c == '\t'; },
                ' ');
              assignment.value = text::trim(value);
              assignments.push_back(assignment);
            }
          else if (node.count("alias") == 0)
            collect_json_entries(node, assignment, assignments);
        }
    }
  } // namespace

  std::vector<Assignment>
  parse_json_parameters(const std::string &json, const Assignment &enclosing)
  {
    if (is_nested_too_deeply(json))
      throw InputError(enclosing.location + ": the JSON is nested more than " +
                       std::to_string(max_json_depth) +
                       " levels deep. Check that this is a parameter file.");

    JsonNode root;
    try
      {
        std::istringstream stream(json);
        boost::property_tree::read_json(stream, root);
      }
    catch (const boost::property_tree::json_parser_error &error)
      {
        throw InputError(enclosing.location + ", line " +
                         std::to_string(error.line()) +
                         ": this is not valid JSON (" + error.message() +
                         "). Check the commas, quotes and braces there.");
      }

    std::vector<Assignment> assignments;
    collect_json_entries(root, enclosing, assignments);
    return assignments;
  }

  std::string
  unescape_name(const std::string &name)
  {
    std::string plain;
    for (std::size_t i = 0; i < name.size(); ++i)
      if (name[i] == '_' && i + 2 < name.size() && name[i + 1] >= '2' &&
          name[i + 1] <= '7' &&
          std::isxdigit(static_cast<unsigned char>(name[i + 2])))
        {
          plain +=
            static_cast<char>(std::stoi(name.substr(i + 1, 2), nullptr, 16));
          i += 2;
        }
      else
        plain += name[i];
    return plain;
  }
} // namespace comoving
