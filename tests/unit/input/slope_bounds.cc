#include <comoving/input/slope_bounds.h>

#include <gtest/gtest.h>

namespace comoving
{
  TEST(SlopeBounds, EncloseTheDerivativeOfEveryFunctionClosely)
  {
    std::vector<std::string> formulas = {"x*y - x/y",
                                         "x^3 + x^-2 + x^1.5 + y^x",
                                         "acosh(1 + x*y)",
                                         "atan2(y, x) + atan2(x, -y)",
                                         "hypot(x, y) + fmod(7*x, y)",
                                         "min(x, y) + 2*max(x, y) + abs(x - y)",
                                         "if(x < y, x^2, y) + floor(x)"};
    for (const std::string name :
         {"sin",  "cos",  "tan",  "exp",   "sinh",  "cosh", "tanh",
          "asin", "acos", "atan", "asinh", "atanh", "erf",  "erfc",
          "log",  "ln",   "log2", "log10", "sqrt",  "cbrt"})
      formulas.push_back(name + "(x*y)");

    constexpr double x = 0.4, y = 0.9, h = 1e-5;
    for (const std::string &formula : formulas)
      {
        SCOPED_TRACE(formula);
        const Expression expression(formula, {"x", "y"}, {}, "test");
        SlopeBounds      bounds(expression);
        const Interval   box[]       = {{x - h, x + h}, {y - 2 * h, y + 2 * h}};
        const Interval   direction[] = {{1, 1}, {2, 2}};
        bounds.on_box(box);
        const Interval slope = bounds.slope(direction);

        const double before[] = {x - h, y - 2 * h},
                     after[]  = {x + h, y + 2 * h};
        const double secant =
          (expression.value(after) - expression.value(before)) / (2 * h);
        EXPECT_LE(slope.lower, secant + 1e-9);
        EXPECT_GE(slope.upper, secant - 1e-9);
        EXPECT_LT(intervals::width(slope), 0.02);
        EXPECT_FALSE(bounds.may_jump());
      }
  }

  TEST(SlopeBounds, FollowKinksPolesAndTheCutOfAnAngle)
  {
    const Interval box[]     = {{-1.001, -0.999}, {-0.001, 0.001}};
    const Interval along_y[] = {{0, 0}, {1, 1}};
    const auto     slope_of  = [&](const std::string &formula) {
      const Expression expression(formula, {"x", "y"}, {}, "test");
      SlopeBounds      bounds(expression);
      bounds.on_box(box);
      return bounds.slope(along_y);
    };
    EXPECT_EQ(slope_of("max(2*y, 3*y)").lower, 2);
    EXPECT_EQ(slope_of("max(2*y, 3*y)").upper, 3);
    EXPECT_LT(slope_of("y > 0 ? -1 : 1").upper, 0);
    EXPECT_GT(slope_of("1/y").upper, 0);
    EXPECT_NEAR(slope_of("sin(3*atan2(y, x))").lower, 3, 0.02);
    EXPECT_NEAR(slope_of("sin(3*atan2(y, x))").upper, 3, 0.02);
  }
} // namespace comoving
