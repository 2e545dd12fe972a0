#include <comoving/input/formula.h>
#include <comoving/input/smoothness.h>

#include <gtest/gtest.h>

#include <random>

namespace comoving
{
  namespace
  {
    Expression
    bounded(const std::string &text)
    {
      return {text, space_time_variables, {{"R", 0.5}}, "here"};
    }

    Interval
    bounds_on(const std::string &text,
              const Interval    &x,
              const Interval    &y = {})
    {
      const Interval box[4] = {x, y, {}, {}};
      return bounded(text).bounds(box);
    }

    /** Holds the bounds to muParser's values, on boxes of many sizes. */
    void
    expect_enclosure(const std::string &text)
    {
      const Expression                 f = bounded(text);
      std::mt19937                     random(1);
      std::uniform_real_distribution<> unit;
      unsigned int                     n_values = 0;
      for (int b = 0; b < 300; ++b)
        {
          Interval box[4];
          for (Interval &side : box)
            {
              side.lower = 8 * unit(random) - 4;
              side.upper = side.lower + std::pow(10, 1 - 3 * unit(random));
            }
          const Interval bounds = f.bounds(box);
          for (int s = 0; s < 30; ++s)
            {
              double point[4];
              for (int v = 0; v < 4; ++v)
                point[v] =
                  box[v].lower + intervals::width(box[v]) *
                                   std::clamp(1.4 * unit(random) - 0.2, 0., 1.);
              const double value = f.unchecked_value(point);
              if (!std::isfinite(value))
                continue;
              ++n_values;
              const double slack = 1e-10 * (1 + std::abs(value));
              ASSERT_GE(value, bounds.lower - slack) << text;
              ASSERT_LE(value, bounds.upper + slack) << text;
              ASSERT_NEAR(
                f.graph().value_of(f.graph().root, point), value, slack)
                << text;
            }
        }
      EXPECT_GT(n_values, 500U) << text;
    }

    /** A formula without the parentheses that would settle its precedence. */
    std::string
    random_formula(std::mt19937 &random, const int depth)
    {
      const auto pick = [&](const std::vector<std::string> &choices) {
        return choices[random() % choices.size()];
      };
      const auto sum = [&] {
        std::string text;
        for (unsigned int n = 1 + random() % 3; n > 0; --n)
          {
            text += pick({"", "", "-"});
            text += depth > 0 && random() % 3 == 0 ?
                      "(" + random_formula(random, depth - 1) + ")" :
                      pick({"x", "y", "z", "t", "1.3", "R"});
            text += pick({"", "", "", "^2", "^3", "/2^-x", "/(1.1 + z^2)"});
            text += n > 1 ? pick({" + ", " - ", "*"}) : "";
          }
        return text;
      };
      std::string text = sum();
      for (const std::string &sign : {pick({"<", "<=", ">", ">="}),
                                      pick({"&", "|"}),
                                      pick({"&", "|"}),
                                      pick({"<", ">"})})
        if (random() % 3 == 0)
          text += sign + (sign == "&" || sign == "|" ? "" : "0.123 + ") + sum();
        else if (sign == "&" || sign == "|")
          break;
      if (random() % 4 == 0)
        {
          text += " ? " + sum();
          text += " : " + random_formula(random, 0);
        }
      return text;
    }
  } // namespace

  TEST(Bounds, EncloseEveryFunction)
  {
    for (const std::string &name : function_names())
      if (name == "if")
        expect_enclosure("if(floor(x), y, sqrt(z))");
      else if (name == "min" || name == "max")
        expect_enclosure(name + "(x, y, -z)");
      else if (name == "pow" || name == "atan2" || name == "hypot" ||
               name == "fmod")
        for (const char *arguments :
             {"(x, y)", "(x, 0.7)", "(x, -3)", "(2, y)"})
          expect_enclosure(name + arguments);
      else
        expect_enclosure(name + "(x)");
  }

  TEST(Bounds, EncloseEveryOperator)
  {
    for (const char *text : {"x/y/z",
                             "x/-y*z",
                             "x - y - z",
                             "-x^2",
                             "2^x^2",
                             "2^-x^2*y",
                             "x^-2",
                             "x^0",
                             "x^1.5",
                             "(-2)^floor(x)",
                             "floor(x) == floor(y)",
                             "floor(x) != 1",
                             "floor(x) <= 1",
                             "floor(x) >= 1",
                             "x > 0 | y > 0 & z > 0",
                             "floor(x) & floor(y)",
                             "x < 0 ? y < 0 ? 1 : 2 : z < 0 ? 3 : 4",
                             "hypot(x, y) < 2",
                             "abs(x)^2",
                             "1/(1/x)",
                             "exp(-1/x^2)",
                             "+pi*R*t"})
      expect_enclosure(text);
  }

  TEST(Bounds, FollowThePrecedenceOfTheParser)
  {
    std::mt19937 random(2);
    for (int i = 0; i < 100; ++i)
      expect_enclosure(random_formula(random, 2));
  }

  TEST(Bounds, AreTightWhereEachVariableOccursOnce)
  {
    const std::pair<const char *, Interval> cases[] = {
      {"x^2", {0, 4}},
      {"(x - 1)*(x - 1)", {0, 4}},
      {"exp(-(x^2 + y^2))", {std::exp(-20), std::exp(-9)}},
      {"hypot(x, y)", {3, std::sqrt(20)}},
      {"sin(x)", {std::sin(-1), 1}},
      {"sqrt(x)", {0, std::sqrt(2)}},
      {"fmod(y, 2.5)", {0.5, 1.5}},
      {"if(y < 5, 7, x)", {7, 7}},
      {"if(x > 0, 1, sqrt(-y))", {1, 1}}};
    for (const auto &[text, expected] : cases)
      {
        const Interval bounds = bounds_on(text, {-1, 2}, {3, 4});
        EXPECT_DOUBLE_EQ(bounds.lower, expected.lower) << text;
        EXPECT_DOUBLE_EQ(bounds.upper, expected.upper) << text;
      }
    EXPECT_TRUE(std::isnan(bounds_on("1 + log(x)", {-2, -1}).lower));
  }

  TEST(Smoothness, SeesALowPeakOnASteepSlope)
  {
    const Interval   box[4] = {{0, 1}, {0, 1}, {}, {}};
    const Expression slope  = bounded("100*x*sin(x + y)");
    const Expression peak =
      bounded("100*x*sin(x + y) + 1e-3*exp(-((x - 0.3)/1e-6)^2)");
    EXPECT_EQ(Smoothness(slope).on_box(box, {1, 1e-8}).rough, 0);
    EXPECT_DOUBLE_EQ(Smoothness(peak).on_box(box, {1, 1e-8}).rough, 1e-3);
  }
} // namespace comoving
