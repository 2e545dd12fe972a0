// Prints the seconds that one product with the Laplace matrix takes on the
// first mesh of a parameter file: the unit in which a step's cost is given.
// Usage: time_product FILE.prm ["Path/Name=value" ...]

#include <comoving/driver/run_settings.h>
#include <comoving/geometry/geometry.h>
#include <comoving/input/parameters.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/laplace_operator.h>

#include <iostream>

using namespace comoving;

namespace
{
  template <int dim>
  double
  seconds_per_product(const Section &root)
  {
    const unsigned int    degree = SchemeSettings(root, dim).degree;
    const MovingMesh<dim> mesh(
      Geometry<dim>(root, degree, MPI_COMM_WORLD).initial_mesh(),
      degree,
      MPI_COMM_WORLD);
    NodalVector field   = mesh.space().make_vector();
    NodalVector product = field;
    field               = 1;

    double fastest = std::numeric_limits<double>::max();
    for (int repeat = 0; repeat < 100; ++repeat)
      {
        const double start = MPI_Wtime();
        LaplaceOperator<dim>(mesh).vmult(product, field);
        fastest = std::min(fastest, MPI_Wtime() - start);
      }
    return fastest;
  }
} // namespace

int
main(int argc, char **argv)
try
  {
    const std::vector<std::string>         arguments(argv + 1, argv + argc);
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

    ParameterSource source =
      ParameterSource::from_file(arguments.at(0), MPI_COMM_WORLD);
    for (std::size_t i = 1; i < arguments.size(); ++i)
      source.set(arguments[i]);
    const Parameters parameters(source, declare_all_parameters, MPI_COMM_WORLD);
    std::cout << "seconds_per_product "
              << (parameters.dimension() == 2 ?
                    seconds_per_product<2>(parameters.root()) :
                    seconds_per_product<3>(parameters.root()))
              << '\n';
  }
catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
