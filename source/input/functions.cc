#include <comoving/input/formula.h>

#include <muParser.h>

#include <cmath>
#include <utility>

namespace comoving
{
  namespace
  {
    const std::pair<const char *, double (*)(double)> unary_functions[] = {
      {"sin", std::sin},
      {"cos", std::cos},
      {"tan", std::tan},
      {"cot", [](const double x) { return 1 / std::tan(x); }},
      {"sec", [](const double x) { return 1 / std::cos(x); }},
      {"csc", [](const double x) { return 1 / std::sin(x); }},
      {"asin", std::asin},
      {"acos", std::acos},
      {"atan", std::atan},
      {"sinh", std::sinh},
      {"cosh", std::cosh},
      {"tanh", std::tanh},
      {"asinh", std::asinh},
      {"acosh", std::acosh},
      {"atanh", std::atanh},
      {"exp", std::exp},
      {"log", std::log},
      {"ln", std::log},
      {"log2", std::log2},
      {"log10", std::log10},
      {"sqrt", std::sqrt},
      {"cbrt", std::cbrt},
      {"erf", std::erf},
      {"erfc", std::erfc},
      {"abs", std::fabs},
      {"sign", [](const double x) { return x > 0 ? 1. :
                                           x < 0 ? -1. :
                                                   x; }},
      {"floor", std::floor},
      {"ceil", std::ceil},
      {"int", std::round}, // as in deal.II's FunctionParser
      {"rint", std::round},
      {"round", std::round}};

    const std::pair<const char *, double (*)(double, double)>
      binary_functions[] = {{"pow", std::pow},
                            {"atan2", std::atan2},
                            {"hypot", std::hypot},
                            {"fmod", std::fmod}};

    double
    choose(const double condition, const double yes, const double no)
    {
      return std::isnan(condition) ? condition : condition != 0 ? yes : no;
    }

    double
    both(const double a, const double b)
    {
      return a != 0 && b != 0;
    }

    double
    either(const double a, const double b)
    {
      return a != 0 || b != 0;
    }

    /** The largest or smallest argument. It does not hide a NaN. */
    template <int sign>
    double
    extremum(const double *arguments, const int n_arguments)
    {
      double result = arguments[0];
      for (int i = 1; i < n_arguments; ++i)
        if (sign * arguments[i] > sign * result || std::isnan(arguments[i]))
          result = arguments[i];
      return result;
    }
  } // namespace

  void
  define_functions(mu::Parser &parser)
  {
    parser.ClearFun();
    for (const auto &[name, function] : unary_functions)
      parser.DefineFun(name, function);
    for (const auto &[name, function] : binary_functions)
      parser.DefineFun(name, function);
    parser.DefineFun("if", choose);
    parser.DefineFun("max", extremum<1>);
    parser.DefineFun("min", extremum<-1>);

    // muParser's own && and || truncate constants, but not variables.
    parser.DefineOprtChars("&|");
    parser.DefineOprt("&", both, mu::prLAND, mu::oaLEFT, true);
    parser.DefineOprt("|", either, mu::prLOR, mu::oaLEFT, true);
  }

  const std::vector<std::string> &
  function_names()
  {
    static const std::vector<std::string> names = [] {
      mu::Parser parser;
      define_functions(parser);
      std::vector<std::string> defined;
      for (const auto &function : parser.GetFunDef())
        defined.push_back(function.first);
      return defined;
    }();
    return names;
  }
} // namespace comoving
