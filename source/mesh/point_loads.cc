#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_index.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/point_loads.h>

namespace comoving
{
  template <int dim>
  std::vector<std::optional<unsigned int>>
  add_point_loads(const MovingMesh<dim>         &mesh,
                  const std::vector<Point<dim>> &points,
                  const std::vector<double>     &strengths,
                  NodalVector                   &load)
  {
    AssertDimension(strengths.size(), points.size());
    const NodalSpace<dim> &space = mesh.space();
    const CellIndex<dim>   index(mesh);
    const double           reach = mesh.diameter();

    std::vector<typename CellIndex<dim>::Place> places;
    std::vector<double>                         misses;
    for (const Point<dim> &point : points)
      {
        const auto &place = places.emplace_back(index.find(point, reach));
        misses.push_back(std::min(place.miss / place.size, 1.));
      }
    const auto best = Utilities::MPI::min_max_avg(misses, space.communicator);

    // A point on a curved wall is off the faces by their error.
    constexpr double    most_miss = 1e-4;
    std::vector<double> phases_from_one(points.size());
    NodalVector         own = space.make_vector();
    for (std::size_t j = 0; j < points.size(); ++j)
      if (best[j].min < most_miss &&
          best[j].min_index ==
            Utilities::MPI::this_mpi_process(space.communicator))
        {
          phases_from_one[j]       = 1 + space.forest.phase_of(places[j].cell);
          const unsigned int *node = space.nodes_of(places[j].cell);
          for (const double value : index.shape_values(places[j]))
            own.local_element(*node++) += strengths[j] * value;
        }
    own.compress(VectorOperation::add);
    load += own;

    sum_in_place(space.communicator, phases_from_one.data(), points.size());
    std::vector<std::optional<unsigned int>> phases(points.size());
    for (std::size_t j = 0; j < points.size(); ++j)
      if (phases_from_one[j] > 0)
        phases[j] = phases_from_one[j] - 1;
    return phases;
  }

  template std::vector<std::optional<unsigned int>>
  add_point_loads(const MovingMesh<2> &,
                  const std::vector<Point<2>> &,
                  const std::vector<double> &,
                  NodalVector &);
  template std::vector<std::optional<unsigned int>>
  add_point_loads(const MovingMesh<3> &,
                  const std::vector<Point<3>> &,
                  const std::vector<double> &,
                  NodalVector &);
} // namespace comoving
