#include <comoving/input/expression.h>

#include <deal.II/base/numbers.h>

#include <cmath>
#include <locale>
#include <utility>

#include "sample.h"

namespace comoving
{
  namespace
  {
    Expression
    formula_of(const std::string &text)
    {
      return {text, space_time_variables, {{"R", 0.5}}, "here"};
    }

    /** The value at x = 3, y = 2 and t = 0.25. */
    double
    value_of(const std::string &text)
    {
      return formula_of(text)(Point<2>(3, 2), 0.25);
    }

    struct DecimalComma : std::numpunct<char>
    {
      char
      do_decimal_point() const override
      {
        return ',';
      }
    };
  } // namespace

  TEST(Expression, MeansWhatMathematiciansMean)
  {
    const std::pair<const char *, double> cases[] = {
      {"-x^2", -9},
      {"-3^2", -9},
      {"-x**2", -9},
      {"2^3^2", 512},
      {"y^x^y", 512},
      {"y^-1", 0.5},
      {"y^-y^2", 1. / 16},
      {"y^-1*x", 1.5},
      {"x/-y*4", -6},
      {"x/y/4", 0.375},
      {"1 - x - y", -4},
      {"1 - -x", 4},
      {"2 - (3*x + 1)", -8},
      {"(2*x + 1) - (x - 4)", 8},
      {"(x + 1)/2*x", 6},
      {"x^0 + x^1 + x^4", 85},
      {"+x*R + t + z", 1.75},
      {"−x² + 2×y", -5},
      {"sqrt (x*x + 16)", 5},
      {"if(x<0,5,1)", 1},
      {"x > 2 & y > 2 | t == 0.25", 1},
      {"x > 2 && y != 2", 0},
      {"0.5 & 1", 1},
      {"x > y ? -1 : 1", -1},
      {"max(1, x, y) + min(0,5)", 3},
      {"int(2.6) + floor(2.6) + ceil(2.1) + sign(-x)", 7},
      {"LOG(exp(y)) + log10(1000)", 5},
      {"erf(t) + erfc(t)", 1},
      {"cot(x)*tan(x) + sec(x)*cos(x) + csc(x)*sin(x)", 3},
      {"atan2(1, 0)", numbers::PI / 2},
      {"pi + Pi + PI + π", 4 * numbers::PI},
      {"pow(x, y) + 1.e1 + .5E+1", 24}};
    for (const auto &[text, expected] : cases)
      EXPECT_DOUBLE_EQ(value_of(text), expected) << text;
  }

  TEST(Expression, ReadsTheNearestDoubleInAnyLocale)
  {
    const std::locale previous = std::locale::global(
      std::locale(std::locale::classic(), new DecimalComma));
    EXPECT_EQ(value_of("0.1"), 0.1);
    EXPECT_EQ(value_of("(1.2345678901234567e-23)"), 1.2345678901234567e-23);
    EXPECT_EQ(evaluate_number("-8.41e21", {}, "here"), -8.41e21);
    std::locale::global(previous);
  }

  TEST(Expression, RefusesWhatIsBrokenOrAmbiguous)
  {
    const std::pair<const char *, const char *> cases[] = {
      {"0,5", "\"0.5\""},
      {"x*(0,5 + y)", "\"0.5\""},
      {"sin(0,5)", "\"0.5\""},
      {"pow(x, 0,5)", "\"0.5\""},
      {"max(x, 0,5)", "ambiguous"},
      {"x = 1", "\"==\""},
      {"x += 1", "\"=\""},
      {"0 < x < 1", "chained"},
      {"2x", "\"*\""},
      {"(x)(y)", "\"*\""},
      {"r", "x, y, z, t, pi or R"},
      {"sqr(x)", "\"sqrt\""},
      {"rand()", "no function"},
      {"sin x", "parentheses"},
      {"pow(x)", "too few"},
      {"(x", "never closed"},
      {"x)", "has no"},
      {"x +", "at the end"},
      {"x * / y", "missing before"},
      {"x ? 1", "pair up"},
      {"x % 2", "unexpected character"},
      {" ", "empty"},
      {"sqrt(-1)", "not a finite"},
      {"1/0", "not a finite"}};
    for (const auto &[text, cause] : cases)
      EXPECT_TRUE(sample::is_refused([typed = text] { formula_of(typed); },
                                     {"here: ", cause}))
        << text;
    EXPECT_TRUE(sample::is_refused(
      [] {
        Expression("theta", {"theta"}, {{"theta", 1}}, "here");
      },
      {"Rename"}));
  }

  TEST(Expression, HasALimitOnItsLength)
  {
    std::string sum = "x";
    while (sum.size() < 4990)
      sum += "+x";
    EXPECT_EQ(value_of(sum), 3. * (sum.size() + 1) / 2);
    EXPECT_TRUE(sample::is_refused(
      [&] { formula_of(sum + "+" + sum + "+" + sum + "+" + sum + "+" + sum); },
      {"too long"}));
  }

  TEST(Expression, SaysWhereItIsNotFinite)
  {
    const Expression root        = formula_of("max(0, sqrt(x - t))");
    const double     arguments[] = {1, 7, 0, 2};
    EXPECT_TRUE(std::isnan(root.unchecked_value(arguments)));
    try
      {
        root.value(arguments);
        ADD_FAILURE() << "nothing was thrown";
      }
    catch (const Failure &failure)
      {
        EXPECT_EQ(failure.status, Status::invalid_data);
        EXPECT_NE(std::string(failure.what()).find("at x = 1, t = 2"),
                  std::string::npos);
      }
  }

  TEST(Expression, KnowsWhatItDependsOn)
  {
    EXPECT_TRUE(formula_of("R - 1/2").is_zero());
    EXPECT_FALSE(formula_of("x").is_zero());
    EXPECT_TRUE(formula_of("2*t").depends_on("t"));
    EXPECT_FALSE(formula_of("2*t").depends_on_place());
    EXPECT_TRUE(formula_of("exp(z)").depends_on_place());
    EXPECT_FALSE(formula_of("exp(z)").depends_on("x"));
  }

  TEST(Expression, CopiesOutliveTheOriginal)
  {
    Expression copy = formula_of("0");
    {
      const Expression original = formula_of("x*R");
      copy                      = original;
    }
    EXPECT_EQ(copy(Point<3>(4, 0, 0), 0), 2);
  }
} // namespace comoving
