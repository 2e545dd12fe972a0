// Runs a radial injection from C++, and prints the radius of the boundary and
// the largest u at each step. The exact values are R = sqrt(1 + t) and
// log(2 R) / 2.

#include <comoving/driver/simulation.h>

#include <deal.II/base/mpi.h>

#include <iostream>

using namespace comoving;

namespace
{
  const char *const parameters = R"(
    subsection Geometry
      subsection Moving boundary
        set Shape  = ball
        set Radius = 1
      end
      subsection Fixed boundary
        set Shape  = ball
        set Radius = 0.5
      end
    end
    subsection Output
      set Terminal = silent
    end)";

  void
  print(const State<2> &state)
  {
    const Surface<2> &boundary = state.mesh.moving_boundary().surface();
    const double      largest  = state.u->linfty_norm();
    if (Utilities::MPI::this_mpi_process(state.mesh.communicator()) == 0)
      std::cout << state.time << ' ' << boundary.nodes[0].norm() << ' '
                << largest << '\n';
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  try
    {
      ParameterSource source =
        ParameterSource::from_text(parameters, MPI_COMM_WORLD);
      source.set("Time stepping/End time = 2");

      Simulation<2> simulation(source, MPI_COMM_WORLD);
      simulation.on_step(print);
      return simulation.run().succeeded() ? 0 : 2;
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
