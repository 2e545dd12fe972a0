// Curvature flow of the unit disc through the library: at each snapshot, the
// area over pi, which is exactly 1 - 2t.

#include <comoving/driver/simulation.h>

#include <deal.II/base/mpi.h>

#include <cstdio>

int
main(int argc, char **argv)
{
  using namespace comoving;
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  ParameterSource source;
  for (const char *assignment : {"Geometry/Moving boundary/Shape = ball",
                                 "Geometry/Moving boundary/Radius = 1",
                                 "Model/Name = curvature flow",
                                 "Time stepping/End time = 0.4",
                                 "Time stepping/Tolerance = 1e-7",
                                 "Output/Interval = 0.1",
                                 "Output/Directory = results",
                                 "Output/Terminal = silent"})
    source.set(assignment);

  Simulation<2> simulation(source, MPI_COMM_WORLD);
  simulation.on_step([](const State<2> &state) {
    if (state.is_snapshot &&
        Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::printf("t = %.1f: %.5f\n",
                  state.time,
                  state.mesh.moving_boundary().enclosed_volume() / numbers::PI);
  });
  return simulation.run().succeeded() ? 0 : 1;
}
