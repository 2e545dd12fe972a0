#include <comoving/base/parallel.h>
#include <comoving/input/entries.h>
#include <comoving/input/point_table.h>
#include <comoving/input/section.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <stdexcept>
#include <utility>

namespace comoving
{
  namespace
  {
    double
    stored_number(const std::string &value, const ParameterEntry &entry)
    {
      if (const std::optional<double> number = text::to_number(value))
        return *number;
      throw std::logic_error("The parameter \"" + entry.path +
                             "\" is read as a number, but its pattern allows " +
                             text::quote(value) + ".");
    }

    /** The parts between semicolons; one may follow the last part. */
    std::vector<std::string>
    split_at_semicolons(const std::string &value)
    {
      std::vector<std::string> parts = text::split(text::unquote(value), ';');
      if (parts.back().empty())
        parts.pop_back();
      return parts;
    }
  } // namespace

  Section::Section(const Parameters &parameters, std::vector<std::string> path)
    : parameters(&parameters)
    , path(std::move(path))
  {}

  Section
  Section::subsection(const std::string &name) const
  {
    Section inner = *this;
    inner.path.push_back(name);
    return inner;
  }

  const ParameterEntry &
  Section::entry(const std::string &name) const
  {
    return parameters->implementation->tree.at(subsection(name).path);
  }

  const std::string &
  Section::use(const std::string &name) const
  {
    const ParameterEntry &used = entry(name);
    used.is_used               = true;
    return used.value;
  }

  std::string
  Section::text(const std::string &name) const
  {
    const std::string &value = use(name);
    return entry(name).type.kind == ValueType::Kind::input_file ?
             text::unquote(entry(name).typed) :
             value;
  }

  double
  Section::number(const std::string &name) const
  {
    const ValueType::Kind kind = entry(name).type.kind;
    if (kind == ValueType::Kind::number || kind == ValueType::Kind::integer)
      return stored_number(use(name), entry(name));
    return evaluate_number(
      use(name), parameters->implementation->constants, origin(name));
  }

  long
  Section::integer(const std::string &name) const
  {
    return static_cast<long>(stored_number(use(name), entry(name)));
  }

  bool
  Section::flag(const std::string &name) const
  {
    return use(name) == "true";
  }

  std::optional<double>
  Section::number_or_auto(const std::string &name) const
  {
    if (use(name) == "auto")
      return std::nullopt;
    return number(name);
  }

  std::optional<long>
  Section::integer_or_auto(const std::string &name) const
  {
    if (use(name) == "auto")
      return std::nullopt;
    return integer(name);
  }

  std::vector<double>
  Section::numbers(const std::string &name) const
  {
    std::vector<double> values;
    for (const std::string &item : split_numbers(use(name), origin(name)))
      values.push_back(evaluate_number(
        item, parameters->implementation->constants, origin(name)));
    return values;
  }

  Expression
  Section::expression(const std::string              &name,
                      const std::vector<std::string> &variables) const
  {
    return {use(name),
            variables,
            parameters->implementation->constants,
            origin(name)};
  }

  std::vector<Expression>
  Section::expressions(const std::string              &name,
                       const std::vector<std::string> &variables) const
  {
    const std::vector<std::string> parts = split_at_semicolons(use(name));
    if (parts.size() == 1 &&
        text::split_outside_parentheses(parts[0], ",").size() > 1)
      throw error(name,
                  "separate the components in " + text::quote(parts[0]) +
                    " by \";\", not by commas." +
                    text::decimal_comma_advice(parts[0]));

    std::vector<Expression> components;
    components.reserve(parts.size());
    for (const std::string &part : parts)
      components.emplace_back(
        part, variables, parameters->implementation->constants, origin(name));
    return components;
  }

  namespace
  {
    /** @p form says how it is written, for an error. */
    template <int dim>
    Point<dim>
    parse_point(const std::string &typed,
                const Constants   &constants,
                const std::string &where,
                const std::string &form)
    {
      const std::vector<std::string> items = split_numbers(typed, where);
      if (items.size() != dim)
        throw InputError(where + ": " + text::quote(typed) +
                         (dim == 2 ? " is not a pair of coordinates. " :
                                     " is not three coordinates. ") +
                         form + text::decimal_comma_advice(typed));
      Point<dim> point;
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = evaluate_number(items[d], constants, where);
      return point;
    }
  } // namespace

  template <int dim>
  std::vector<Point<dim>>
  Section::points(const std::string &name) const
  {
    std::vector<Point<dim>> result;
    for (const std::string &typed : split_at_semicolons(use(name)))
      result.push_back(parse_point<dim>(
        typed,
        parameters->implementation->constants,
        origin(name) + ", point " + std::to_string(result.size() + 1),
        dim == 2 ? "Write the points as \"x, y; x, y; ...\"." :
                   "Write the points as \"x, y, z; x, y, z\"."));
    return result;
  }

  template <int dim>
  std::vector<std::pair<Point<dim>, Expression>>
  Section::expressions_at_points(const std::string &name) const
  {
    const Constants  &constants = parameters->implementation->constants;
    const std::string form      = dim == 2 ?
                                    "Write \"x, y: value; x, y: value\"." :
                                    "Write \"x, y, z: value; x, y, z: value\".";

    std::vector<std::pair<Point<dim>, Expression>> result;
    for (const std::string &typed : split_at_semicolons(use(name)))
      {
        const std::string where =
          origin(name) + ", point " + std::to_string(result.size() + 1);
        const std::size_t colon = typed.find(':');
        if (colon == std::string::npos)
          throw InputError((where + ": ")
                             .append(text::quote(typed))
                             .append(" has no colon. ")
                             .append(form));
        result.emplace_back(
          parse_point<dim>(
            boost::trim_copy(typed.substr(0, colon)), constants, where, form),
          Expression(boost::trim_copy(typed.substr(colon + 1)),
                     space_time_variables,
                     constants,
                     where));
      }
    return result;
  }

  template std::vector<std::pair<Point<2>, Expression>>
  Section::expressions_at_points(const std::string &) const;
  template std::vector<std::pair<Point<3>, Expression>>
  Section::expressions_at_points(const std::string &) const;

  template std::vector<Point<2>>
  Section::points(const std::string &) const;
  template std::vector<Point<3>>
  Section::points(const std::string &) const;

  std::vector<Point<2>>
  Section::points_from_file(const std::string &name) const
  {
    const std::filesystem::path file = input_file(name);
    if (file.empty())
      return {};
    return parse_point_table(
      read_text_file(
        file, origin(name), parameters->implementation->communicator),
      origin(name) + ": " + text(name));
  }

  std::filesystem::path
  Section::input_file(const std::string &name) const
  {
    std::filesystem::path file = use(name);
    if (!file.empty())
      on_root(parameters->implementation->communicator,
              [&] { require_readable_file(file, origin(name)); });
    return file;
  }

  std::filesystem::path
  Section::output_path(const std::string &name) const
  {
    const MPI_Comm communicator = parameters->implementation->communicator;
    std::string    expanded     = use(name);
    on_root(communicator, [&] {
      try
        {
          expanded = expand_variables(expanded);
        }
      catch (const InputError &problem)
        {
          throw error(name, problem.what());
        }
    });
    broadcast(communicator, expanded);
    return expanded;
  }

  bool
  Section::is_default(const std::string &name) const
  {
    return entry(name).is_default();
  }

  std::vector<std::pair<std::string, std::string>>
  Section::changed_entries() const
  {
    std::vector<std::pair<std::string, std::string>> changed;
    for (const ParameterEntry *entry :
         parameters->implementation->tree.all_entries())
      if (boost::starts_with(entry->subsections, path) && !entry->is_default())
        changed.emplace_back(entry->path, entry->typed);
    return changed;
  }

  std::string
  Section::origin(const std::string &name) const
  {
    return entry(name).origin();
  }

  InputError
  Section::error(const std::string &name, const std::string &cause) const
  {
    return InputError(origin(name) + ": " + cause);
  }
} // namespace comoving
