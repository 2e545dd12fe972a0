#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace comoving
{
  struct FormulaGraph;

  /** The named numbers of the parameter `Constants`. */
  using Constants = std::map<std::string, double>;

  /** The variables of a function of place and time. In 2D, z is zero. */
  inline const std::vector<std::string> space_time_variables = {"x",
                                                                "y",
                                                                "z",
                                                                "t"};

  /**
   * A scalar formula that the user typed. Copies are independent, and one
   * object must not be evaluated by two threads at once.
   */
  class Expression
  {
  public:
    /** The numbers from `lower` to `upper`, which may be infinite. */
    struct Interval
    {
      double lower;
      double upper;
    };

    /**
     * Throws InputError if @p text is broken or ambiguous. All messages start
     * with @p origin, which says where the text came from.
     */
    Expression(const std::string              &text,
               const std::vector<std::string> &variables,
               const Constants                &constants,
               const std::string              &origin);

    Expression(const Expression &other);
    Expression &
    operator=(const Expression &other);
    ~Expression();

    /**
     * The value, given one number for each variable. If it is not finite,
     * throws a Failure with Status::invalid_data that names the origin and
     * the arguments, on this rank only.
     */
    double
    value(const double *arguments) const;

    /** Like value(), but returns NaN and infinity as they come. */
    double
    unchecked_value(const double *arguments) const;

    /** The value() of an expression in the space_time_variables. */
    template <int dim>
    double
    operator()(const Point<dim> &point, const double time) const
    {
      double arguments[4] = {0, 0, 0, time};
      for (int d = 0; d < dim; ++d)
        arguments[d] = point[d];
      return value(arguments);
    }

    /**
     * Encloses, up to round-off, the values for all arguments in a box, given
     * by one interval for each variable. Arguments for which a part of the
     * formula is undefined are left out; if that is all of them, the bounds
     * are NaN. They may be too wide where a variable occurs more than once.
     */
    Interval
    bounds(const Interval *arguments) const;

    bool
    depends_on(const std::string &variable) const;

    /** Whether it depends on x, y or z. */
    bool
    depends_on_place() const;

    /** Whether it is the constant 0. */
    bool
    is_zero() const;

    const std::string &
    origin() const;

    /** For Comoving's own quadrature; this type is not installed. */
    const FormulaGraph &
    graph() const;

  private:
    class Parser;
    std::unique_ptr<Parser> parser;
  };

  /**
   * The value of a number or of a formula without variables, such as `2*pi`.
   * Throws an InputError that starts with @p origin.
   */
  double
  evaluate_number(const std::string &typed,
                  const Constants   &constants,
                  const std::string &origin);
} // namespace comoving
