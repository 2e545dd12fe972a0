#include <comoving/driver/simulation.h>
#include <comoving/formats/temporary_directory.h>

#include <gtest/gtest.h>

namespace comoving
{
  TEST(Simulation, ACallbackSeesNoTrialForAccuracy)
  {
    const TemporaryDirectory scratch;
    ParameterSource          source;
    for (const char *assignment : {"Geometry/Moving boundary/Shape = ball",
                                   "Geometry/Moving boundary/Radius = 1",
                                   "Model/Name = curvature flow",
                                   "Time stepping/End time = 0.2",
                                   "Error control/Accuracy = 5e-7",
                                   "Output/Interval = 0",
                                   "Output/Report = false",
                                   "Output/Terminal = silent"})
      source.set(assignment);
    source.set("Output/Directory = " + scratch.write("beside", "") +
               "-results");

    Simulation<2> simulation(source, MPI_COMM_SELF);
    unsigned long n_calls = 0;
    simulation.on_step(
      [&](const State<2> &state) { EXPECT_EQ(state.step, n_calls++); });
    const Summary summary = simulation.run();
    EXPECT_TRUE(summary.succeeded());
    EXPECT_GT(summary.degree, 4U);
    EXPECT_EQ(n_calls, summary.history.size());
  }
} // namespace comoving
