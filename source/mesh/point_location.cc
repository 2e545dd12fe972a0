#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/patch.h>
#include <comoving/mesh/point_location.h>
#include <comoving/numerics/box.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    struct PlaceInCell
    {
      unsigned int cell = 0;
      Point<dim>   unit_point;

      /** How far outside the cell it is, over the cell's size. */
      double miss = 1;
    };

    /** By Newton's method, within the unit cell. */
    template <int dim>
    Point<dim>
    unit_point_of(const Patch<dim, dim> &cell, const Point<dim> &point)
    {
      constexpr int    most_iterations = 30;
      constexpr double difference = 1e-6, settled = 1e-13;

      Point<dim> unit = unit_center<dim>();
      for (int n = 0; n < most_iterations; ++n)
        {
          const Point<dim> here = cell.position(unit);
          Tensor<2, dim>   tangents;
          for (int d = 0; d < dim; ++d)
            tangents[d] =
              (cell.position(unit + difference * Point<dim>::unit_vector(d)) -
               here) /
              difference;

          const Point<dim>     last = unit;
          const Tensor<1, dim> step = (point - here) * invert(tangents);
          for (int d = 0; d < dim; ++d)
            unit[d] = std::clamp(unit[d] + step[d], 0., 1.);
          if (unit.distance(last) < settled)
            break;
        }
      return unit;
    }

    /** The best among this rank's cells. */
    template <int dim>
    std::vector<PlaceInCell<dim>>
    own_places(const MovingMesh<dim>         &mesh,
               const std::vector<Point<dim>> &points)
    {
      const NodalSpace<dim>        &space = mesh.space();
      std::vector<PlaceInCell<dim>> places(points.size());
      Patch<dim, dim> patch{std::vector<Point<dim>>(space.nodes_per_cell),
                            space.degree};
      for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
        {
          Box<dim> box;
          for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
            {
              for (int d = 0; d < dim; ++d)
                patch.nodes[i][d] = mesh.positions().local_element(
                  dim * space.nodes_of(cell)[i] + d);
              box.include(patch.nodes[i]);
            }

          // A curved side may leave the box around the nodes.
          constexpr double bulge = 0.1;
          const double     size  = box.diagonal();
          for (std::size_t j = 0; j < points.size(); ++j)
            if (box.distance(points[j]) < bulge * size)
              {
                const Point<dim> unit = unit_point_of(patch, points[j]);
                if (const double miss =
                      patch.position(unit).distance(points[j]) / size;
                    miss < places[j].miss)
                  places[j] = {cell, unit, miss};
              }
        }
      return places;
    }
  } // namespace

  template <int dim>
  std::vector<bool>
  add_point_loads(const MovingMesh<dim>         &mesh,
                  const std::vector<Point<dim>> &points,
                  const std::vector<double>     &strengths,
                  NodalVector                   &load)
  {
    AssertDimension(strengths.size(), points.size());
    const NodalSpace<dim> &space  = mesh.space();
    const auto             places = own_places(mesh, points);

    std::vector<double> misses;
    for (const PlaceInCell<dim> &place : places)
      misses.push_back(place.miss);
    const auto best = Utilities::MPI::min_max_avg(misses, space.communicator);

    // A point on a curved wall is off the faces by their error.
    constexpr double  most_miss = 1e-4;
    std::vector<bool> is_inside;
    NodalVector       own = space.make_vector();
    for (std::size_t j = 0; j < points.size(); ++j)
      {
        is_inside.push_back(best[j].min < most_miss);
        if (!is_inside[j] ||
            best[j].min_index !=
              Utilities::MPI::this_mpi_process(space.communicator))
          continue;

        double values[dim][max_degree + 1];
        for (int d = 0; d < dim; ++d)
          LagrangeBasis::of_degree(space.degree)
            .evaluate(places[j].unit_point[d], values[d]);
        for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
          {
            double value = strengths[j];
            for (unsigned int d = 0, k = i; d < dim; ++d, k /= space.degree + 1)
              value *= values[d][k % (space.degree + 1)];
            own.local_element(space.nodes_of(places[j].cell)[i]) += value;
          }
      }
    own.compress(VectorOperation::add);
    load += own;
    return is_inside;
  }

  template std::vector<bool>
  add_point_loads(const MovingMesh<2> &,
                  const std::vector<Point<2>> &,
                  const std::vector<double> &,
                  NodalVector &);
  template std::vector<bool>
  add_point_loads(const MovingMesh<3> &,
                  const std::vector<Point<3>> &,
                  const std::vector<double> &,
                  NodalVector &);
} // namespace comoving
