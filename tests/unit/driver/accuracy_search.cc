#include <comoving/driver/accuracy_search.h>
#include <comoving/driver/resolution.h>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace comoving
{
  namespace
  {
    using SearchTrial = AccuracySearch::Trial;

    /** The aims that are tried, and then the one that is chosen. */
    std::vector<double>
    aims_of(const double                              accuracy,
            const std::function<SearchTrial(double)> &problem)
    {
      AccuracySearch      search(accuracy, {});
      std::vector<double> aims = {search.aim()};
      while (!search.is_over())
        {
          // A checkpoint must lose nothing of it.
          search = AccuracySearch::load(search.save(), accuracy).value();
          search.record(problem(search.aim()));
          aims.push_back(search.aim());
        }
      return aims;
    }
  } // namespace

  TEST(AccuracySearch, MeetsTheGoalWithFewTrialsAndLittleExcess)
  {
    for (const double accuracy : {1e-3, 3e-5, 1e-7, 1e-10})
      for (const double error_per_aim : {0.5, 4., 30.})
        {
          const auto aims = aims_of(accuracy, [&](const double aim) {
            return SearchTrial{true, error_per_aim * aim, std::pow(aim, -0.2)};
          });
          EXPECT_LE(error_per_aim * aims.back(), accuracy);
          EXPECT_GE(error_per_aim * aims.back(), 0.09 * accuracy);
          EXPECT_LE(aims.size(), 5U);
        }
  }

  TEST(AccuracySearch, KeepsTheBestWhenTheErrorStopsFalling)
  {
    const auto aims = aims_of(1e-7, [](const double aim) {
      return SearchTrial{true, aim < Effort::usual_aim ? 2e-6 : 1e-6, 1};
    });
    EXPECT_EQ(aims.size(), 4U);
    EXPECT_EQ(aims.back(), Effort::usual_aim);
  }

  TEST(AccuracySearch, GoesOnOnlyIfItWasOpenAndHasTheSameGoal)
  {
    AccuracySearch search(1e-6, {});
    EXPECT_FALSE(AccuracySearch::load(search.save(), 1e-7));
    search.finish();
    EXPECT_FALSE(AccuracySearch::load(search.save(), 1e-6));
  }

  TEST(AccuracySearch, BoundsTheWork)
  {
    const auto aims = aims_of(1e-12, [](const double aim) {
      return SearchTrial{true, aim, 1 / aim};
    });
    EXPECT_EQ(aims.size(), 3U);
    EXPECT_DOUBLE_EQ(aims.back(), 1e-8);
  }

  TEST(AccuracySearch, BelievesAnEndingOnlyAtTheUsualResolution)
  {
    const auto aims = aims_of(1e-2, [](double) { return SearchTrial(); });
    EXPECT_EQ(aims,
              (std::vector<double>{
                Effort::loosest_aim, Effort::usual_aim, Effort::usual_aim}));
  }
} // namespace comoving
