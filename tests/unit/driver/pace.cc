#include <comoving/driver/pace.h>
#include <comoving/driver/schedule.h>
#include <comoving/input/parameters.h>

#include <gtest/gtest.h>

#include <cmath>

namespace comoving
{
  namespace
  {
    std::vector<Statistics>
    history_of(const unsigned int                   n_steps,
               const std::function<double(double)> &time,
               const std::function<double(double)> &residual)
    {
      std::vector<Statistics> history(n_steps + 1);
      for (unsigned int step = 0; step <= n_steps; ++step)
        {
          history[step].step     = step;
          history[step].time     = time(step);
          history[step].residual = residual(step);
        }
      return history;
    }

    Schedule
    schedule_for(const std::vector<std::string> &assignments)
    {
      ParameterSource source;
      for (const std::string &assignment : assignments)
        source.set(assignment);
      const Parameters parameters(
        source, declare_all_parameters, MPI_COMM_WORLD);
      const SchemeSettings scheme(parameters.root(), 2);
      return {scheme, RunSettings(parameters.root(), scheme)};
    }
  } // namespace

  TEST(Pace, ShortStepsEndARunOnlyIfTheyStayShortAndTheEndIsFar)
  {
    const auto even    = [](const double step) { return 1e-9 * step; };
    const auto growing = [](const double step) { return 1e-13 * step * step; };
    EXPECT_THROW(refuse_to_crawl(history_of(1100, even, even), 1), Failure);
    EXPECT_NO_THROW(refuse_to_crawl(history_of(1100, even, even), 1e-3));
    EXPECT_NO_THROW(refuse_to_crawl(history_of(100, even, even), 1));
    EXPECT_NO_THROW(refuse_to_crawl(history_of(1100, growing, even), 1));

    std::vector<Statistics> shrinking = history_of(1100, even, even);
    for (Statistics &row : shrinking)
      row.enclosed_volume = 1 - 1e-4 * row.step;
    EXPECT_NO_THROW(refuse_to_crawl(shrinking, 1));
  }

  TEST(Pace, MoreStepsAreAdvisedOnlyWhileTheResidualFalls)
  {
    const auto advice = [](const double best_step) -> std::string {
      const auto valley = [&](const double step) {
        return 1 + std::abs(step - best_step);
      };
      return ending_of_search(history_of(500, valley, valley)).what();
    };
    EXPECT_NE(advice(490).find("Raise them"), std::string::npos);
    EXPECT_NE(advice(200).find("least at step 200"), std::string::npos);
  }

  TEST(ParallelSchedule, StepsLandOnEachSnapshotWithoutASliver)
  {
    const Schedule schedule =
      schedule_for({"Time stepping/End time=1", "Output/Interval=0.3"});
    std::vector<double> snapshots{0};
    for (double time = 0; time < 1;)
      {
        const double end = schedule.end_of_step(time, 0.099);
        EXPECT_GT(end - time, 0.099 / 2);
        EXPECT_LT(end - time, 0.0991);
        if (schedule.is_snapshot(time, end))
          snapshots.push_back(end);
        time = end;
      }
    EXPECT_EQ(snapshots, (std::vector<double>{0, 0.3, 2 * 0.3, 3 * 0.3, 1}));
    EXPECT_EQ(schedule.most_snapshots(), snapshots.size());
  }

  TEST(ParallelSchedule, AutomaticSnapshotsLeaveTheStepsAlone)
  {
    const Schedule schedule = schedule_for({"Time stepping/End time=1"});
    EXPECT_EQ(schedule.end_of_step(0, 0.123), 0.123);
    EXPECT_TRUE(schedule.is_snapshot(0, 0.123));
    EXPECT_FALSE(schedule.is_snapshot(0.123, 0.14));
  }
} // namespace comoving
