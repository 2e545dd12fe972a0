#include <comoving/base/errors.h>
#include <comoving/base/format.h>
#include <comoving/input/expression.h>
#include <comoving/input/formula.h>
#include <comoving/input/formula_graph.h>
#include <comoving/input/text.h>

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace comoving
{
  namespace
  {
    std::string
    explain_parser_error(const mu::ParserError &error, const std::string &typed)
    {
      switch (error.GetCode())
        {
          case mu::ecTOO_MANY_PARAMS:
            return "the function " + text::quote(error.GetToken()) +
                   " has too many arguments." +
                   text::decimal_comma_advice(typed);
          case mu::ecTOO_FEW_PARAMS:
            return "the function " + text::quote(error.GetToken()) +
                   " has too few arguments.";
          case mu::ecMISSING_ELSE_CLAUSE:
          case mu::ecMISPLACED_COLON:
            return "\"?\" and \":\" do not pair up. Write condition ? a : b.";
          case mu::ecUNEXPECTED_OPERATOR:
            return "two signs follow each other. Put parentheses around the "
                   "second one and its value.";
          default:
            return "the formula cannot be read: " + error.GetMsg();
        }
    }
  } // namespace

  /** muParser holds pointers to the arguments, so a copy parses again. */
  class Expression::Parser
  {
  public:
    Parser(Formula                  formula,
           std::vector<std::string> variables,
           std::string              origin)
      : formula(std::move(formula))
      , variables(std::move(variables))
      , origin(std::move(origin))
      , arguments(this->variables.size())
    {
      define_functions(engine);
      engine.ClearConst();
      for (const auto &[name, value] : this->formula.used_constants)
        engine.DefineConst(name, value);
      for (const unsigned int v : this->formula.used_variables)
        {
          AssertIndexRange(v, arguments.size());
          engine.DefineVar(this->variables[v], &arguments[v]);
        }
      engine.SetExpr(this->formula.text);

      // The first evaluation compiles the formula, and so finds its errors.
      const double value = engine.Eval();
      if (this->formula.used_variables.empty())
        constant = value;
    }

    const Formula                  formula;
    const std::vector<std::string> variables;
    const std::string              origin;
    std::vector<double>            arguments;
    std::optional<double>          constant;
    mu::Parser                     engine;

    /** Built when first asked for. */
    std::optional<FormulaGraph> graph;
  };

  Expression::Expression(const std::string              &text,
                         const std::vector<std::string> &variables,
                         const Constants                &constants,
                         const std::string              &origin)
  {
    const std::string subject = origin + ": in " + text::quote(text) + ", ";
    try
      {
        parser = std::make_unique<Parser>(
          Formula(text, variables, constants, origin), variables, origin);
      }
    catch (const mu::ParserError &error)
      {
        throw InputError(subject + explain_parser_error(error, text));
      }
    if (parser->constant && !std::isfinite(*parser->constant))
      throw InputError(subject +
                       "the value is not a finite number. Look for a division "
                       "by zero, or a root or logarithm of a negative number.");
  }

  Expression::Expression(const Expression &other)
    : parser(std::make_unique<Parser>(other.parser->formula,
                                      other.parser->variables,
                                      other.parser->origin))
  {}

  Expression &
  Expression::operator=(const Expression &other)
  {
    Expression copy(other);
    std::swap(parser, copy.parser);
    return *this;
  }

  Expression::~Expression() = default;

  double
  Expression::unchecked_value(const double *arguments) const
  {
    if (parser->constant)
      return *parser->constant;
    for (const unsigned int v : parser->formula.used_variables)
      parser->arguments[v] = arguments[v];
    return parser->engine.Eval();
  }

  double
  Expression::value(const double *arguments) const
  {
    const double result = unchecked_value(arguments);
    if (std::isfinite(result))
      return result;

    std::vector<std::string> place;
    for (const unsigned int v : parser->formula.used_variables)
      place.push_back(parser->variables[v] + " = " + brief(arguments[v]));
    throw Failure(Status::invalid_data,
                  parser->origin + ": the value is " +
                    (std::isnan(result) ? "NaN (not a number)" : "infinite") +
                    " at " + text::join(place, ", ") +
                    ". Change the formula so that it is defined there.");
  }

  const FormulaGraph &
  Expression::graph() const
  {
    if (!parser->graph)
      parser->graph.emplace(parser->formula, parser->variables);
    return *parser->graph;
  }

  Interval
  Expression::bounds(const Interval *arguments) const
  {
    if (parser->constant)
      return {*parser->constant, *parser->constant};
    std::vector<Interval> ranges;
    graph().enclose(arguments, ranges);
    return ranges[graph().root];
  }

  bool
  Expression::depends_on(const std::string &variable) const
  {
    const std::vector<unsigned int> &used = parser->formula.used_variables;
    return std::any_of(used.begin(), used.end(), [&](const unsigned int v) {
      return parser->variables[v] == variable;
    });
  }

  bool
  Expression::depends_on_place() const
  {
    return depends_on("x") || depends_on("y") || depends_on("z");
  }

  bool
  Expression::is_zero() const
  {
    return parser->constant == 0.;
  }

  const std::string &
  Expression::origin() const
  {
    return parser->origin;
  }

  double
  evaluate_number(const std::string &typed,
                  const Constants   &constants,
                  const std::string &origin)
  {
    if (const std::optional<double> number = text::to_number(typed))
      return *number;
    const double no_argument = 0;
    return Expression(typed, {}, constants, origin).value(&no_argument);
  }
} // namespace comoving
