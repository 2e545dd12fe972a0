#pragma once

#include <comoving/base/errors.h>
#include <comoving/input/expression.h>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace comoving
{
  class Parameters;
  struct ParameterEntry;

  /**
   * Read access to one subsection of the Parameters, which must outlive it.
   * The values have passed their patterns. Reading an entry marks it as used,
   * so read only what has an effect: the user is warned of the rest.
   */
  class Section
  {
  public:
    Section(const Parameters &parameters, std::vector<std::string> path);

    Section
    subsection(const std::string &name) const;

    /** A choice in its declared spelling, or any other entry as it was typed.
     */
    std::string
    text(const std::string &name) const;

    double
    number(const std::string &name) const;

    long
    integer(const std::string &name) const;

    bool
    flag(const std::string &name) const;

    /** An entry declared with AutoOr; empty for `auto`. */
    std::optional<double>
    number_or_auto(const std::string &name) const;

    std::optional<long>
    integer_or_auto(const std::string &name) const;

    /** An entry declared as a list of numbers. */
    std::vector<double>
    numbers(const std::string &name) const;

    Expression
    expression(
      const std::string              &name,
      const std::vector<std::string> &variables = space_time_variables) const;

    /** Expressions separated by ";"; none if the entry is empty. */
    std::vector<Expression>
    expressions(
      const std::string              &name,
      const std::vector<std::string> &variables = space_time_variables) const;

    /** Points written as "x, y; x, y; ...", with a z each in 3D. */
    template <int dim = 2>
    std::vector<Point<dim>>
    points(const std::string &name) const;

    /** Expressions at points, written as "x, y: expression; x, y: expression".
     */
    template <int dim>
    std::vector<std::pair<Point<dim>, Expression>>
    expressions_at_points(const std::string &name) const;

    /** The table in the file that the entry names. Collective. */
    std::vector<Point<2>>
    points_from_file(const std::string &name) const;

    /**
     * The absolute path of the input file that the entry names, relative to
     * the parameter file that set it; empty if the entry is. Collective, and
     * throws InputError if there is no such file.
     */
    std::filesystem::path
    input_file(const std::string &name) const;

    /** The path that the entry names, with rank 0's environment variables.
     * Collective. */
    std::filesystem::path
    output_path(const std::string &name) const;

    /** Whether the entry has its default value. Does not mark it as used. */
    bool
    is_default(const std::string &name) const;

    /**
     * The paths and values of the entries here and below that differ from their
     * defaults. Does not mark them as used.
     */
    std::vector<std::pair<std::string, std::string>>
    changed_entries() const;

    /** Such as `run.prm, line 7, "Geometry/Mesh size"`. */
    std::string
    origin(const std::string &name) const;

    /** The exception to throw about an entry: its origin, then @p cause. */
    InputError
    error(const std::string &name, const std::string &cause) const;

  private:
    const ParameterEntry &
    entry(const std::string &name) const;

    /** The entry's value. Marks it as used. */
    const std::string &
    use(const std::string &name) const;

    const Parameters        *parameters;
    std::vector<std::string> path;
  };
} // namespace comoving
