#include <gtest/gtest.h>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    template <int dim>
    std::string
    refusal_of(const std::string &expression)
    {
      try
        {
          const Parameters parameters(
            Meshed<dim>::source(moving("level set", expression)),
            [](ParameterHandler &prm, int) {
              Geometry<dim>::declare_parameters(prm);
            },
            MPI_COMM_WORLD);
          // In 3D, what the search for a star refuses goes on to the general
          // mesher.
          if constexpr (dim == 3)
            shapes::Plugins<3>::entries()
              .at("level set")
              .create(parameters.root()
                        .subsection("Geometry")
                        .subsection("Moving boundary"))
              ->boundary();
          else
            Geometry<dim>(parameters.root(), 3, MPI_COMM_WORLD).initial_mesh();
        }
      catch (const InputError &error)
        {
          return error.what();
        }
      return "accepted";
    }

    template <int dim>
    std::string
    warnings_of(const std::string &expression)
    {
      const Meshed<dim> meshed(moving("level set", expression));
      std::string       all;
      for (const std::string &warning : meshed.geometry.warnings())
        all += warning;
      return all;
    }

    testing::AssertionResult
    says(const std::string &message, const std::string &phrase)
    {
      return testing::AssertionResult(message.find(phrase) != std::string::npos)
             << message;
    }
  } // namespace

  TEST(LevelSets, AllCurvesAreFoundWithoutAWarning)
  {
    constexpr double pi = numbers::PI;
    const struct
    {
      std::string expression;
      std::size_t n_curves;
      double      area;
    } cases[] = {
      {"min(hypot(x - 50, y) - 1, hypot(x + 50, y) - 0.8)", 2, 1.64 * pi},
      {"min(hypot(x, y) - 1, hypot(x - 1e5, y + 3e4) - 1)", 2, 2 * pi},
      {"min(hypot(x, y) - 1, hypot(x - 900, y - 7) - 0.01)", 2, 1.0001 * pi},
      {"min(hypot(x, y) - 1e-3, hypot(x - 90, y) - 1)", 2, 1.000001 * pi},
      {"min(hypot(x, y) - 1, hypot(x - 2.001, y) - 1)", 2, 2 * pi},
      {"min(hypot(x, y) - 1, max(abs(x - 300), abs(y - 9)) - 1)", 2, pi + 4},
      {"max(hypot(x, y) - 1, 1e-3 - hypot(x - 0.3, y))", 2, 0.999999 * pi},
      {"min(abs(hypot(x, y) - 2) - 1, hypot(x - 0.1, y) - 1e-3)",
       3,
       8.000001 * pi},
      {"0.5 - exp(-x^2 - y^2) - exp(-(x - 80)^2 - y^2)", 2, pi * std::log(4.)},
      {"0.5 - exp(-(x - 300)^2 - y^2)", 1, pi * std::log(2.)},
      {"hypot(x, y) < 1 | hypot(x, y - 70) < 0.5 ? -1 : 1", 2, 1.25 * pi},
      {"if(y > 0, x^2 + y^2 - 1, 1)", 1, pi / 2},
      {"hypot(x, y) - 1 - 0.3*cos(5*atan2(y, x))", 1, 1.045 * pi},
      {"x^2 + 1.6*x*y + y^2 - 1", 1, pi / 0.6}};
    for (const auto &[expression, n_curves, area] : cases)
      {
        SCOPED_TRACE(expression);
        const Meshed<2> meshed(moving("level set", expression));
        EXPECT_EQ(meshed.boundary().components().size(), n_curves);
        EXPECT_NEAR(meshed.enclosed() / area, 1, 1e-6);
        EXPECT_TRUE(meshed.geometry.warnings().empty());
      }
  }

  TEST(LevelSets, CurvesThatCannotBeMeshedAreRefused)
  {
    EXPECT_TRUE(says(refusal_of<2>("cos(x) + cos(y) + 1.5"), "more parts"));
    EXPECT_TRUE(says(refusal_of<2>("min(hypot(x, y), hypot(x - 1e8, y)) - 1"),
                     "a millionth"));
  }

  TEST(LevelSets, HiddenPartsAreFoundByPlaceIn3D)
  {
    const std::string                         ball    = "x^2 + y^2 + z^2 - 1";
    const std::pair<std::string, std::string> cases[] = {
      {"min(" + ball + ", (x - 2.5)^2 + y^2 + z^2 - 1)",
       "second part near (2.5, 0, 0)"},
      {"min(" + ball + ", x^2 + (y - 33)^2 + (z + 900)^2 - 1e-4)",
       "second part near (0, 33, -900)"},
      {"min(" + ball + ", (x - 1.01)^2 + y^2 + z^2 - 1e-6)",
       "second part near (1.01, 0, 0)"},
      {"max(" + ball + ", 1e-4 - (x - 0.35)^2 - y^2 - z^2)", "near (0.3"},
      {"max(" + ball + ", 1000*(0.0016 - (x - 0.195)^2 - y^2 - z^2))",
       "a gap or a cavity"}};
    for (const auto &[expression, phrase] : cases)
      EXPECT_TRUE(says(refusal_of<3>(expression), phrase));
  }

  TEST(LevelSets, StarShapesGetNoWarningIn3D)
  {
    for (const char *expression : {"max(abs(x), abs(y), abs(z)) - 1",
                                   "x^2 + y^2 + z^2 + x*y + 0.3*y*z - 1",
                                   "0.5 - exp(-(x - 300)^2 - y^2 - z^2)",
                                   "hypot(hypot(x, y), z) - 1 - "
                                   "cos(4*acos(z/hypot(hypot(x, y), z)))/10"})
      EXPECT_EQ(warnings_of<3>(expression), "") << expression;
  }

  TEST(ParallelLevelSets, DoubtsAreWarnedOfByPlace)
  {
    // The two squares only touch, so the expression is zero between them.
    const std::string seam = warnings_of<2>(
      "min(max(abs(x), abs(y)) - 1, max(abs(x - 1.5), abs(y)) - 0.5)");
    EXPECT_TRUE(says(seam, "Moving boundary/Expression"));
    EXPECT_TRUE(says(seam, "cannot rule out"));
    EXPECT_TRUE(says(seam, "near (1, "));
    EXPECT_TRUE(
      says(warnings_of<3>("(x^2 + y^2 + z^2 - 1)^3"), "looked up to"));

    EXPECT_TRUE(says(warnings_of<2>("min(x^2 + y^2 - 1, 500 - x)"), "no end"));
    EXPECT_TRUE(
      says(warnings_of<3>("min(x^2 + y^2 + z^2 - 1, 500 - x)"), "no end"));
  }
} // namespace comoving::testing_shapes
