#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_index.h>
#include <comoving/mesh/field_transfer.h>
#include <comoving/mesh/nodal_space.h>

#include <boost/serialization/vector.hpp>

namespace comoving
{
  namespace
  {
    /** Numbers for each of some other ranks. */
    using Mail = std::map<unsigned int, std::vector<double>>;

    template <int dim>
    unsigned int
    n_components_of(const NodalVector &field, const MovingMesh<dim> &mesh)
    {
      return field.size() / mesh.n_nodes();
    }

    /** The ranks that may have the nearest cell, given the @p boxes around
     * their cells. */
    template <int dim>
    std::vector<unsigned int>
    ranks_near(const Point<dim> &point, const std::vector<Box<dim>> &boxes)
    {
      // More than two meshes of one domain differ by.
      constexpr double                             margin = 0.05;
      std::vector<std::pair<double, unsigned int>> distances;
      for (unsigned int rank = 0; rank < boxes.size(); ++rank)
        if (const Box<dim> &box = boxes[rank]; box.lower[0] <= box.upper[0])
          distances.emplace_back(box.distance(point) / box.diagonal(), rank);

      const double least =
        std::min_element(distances.begin(), distances.end())->first;
      std::vector<unsigned int> ranks;
      for (const auto &[distance, rank] : distances)
        if (distance <= least + margin)
          ranks.push_back(rank);
      return ranks;
    }

    /** For each of the points with these @p coordinates: its miss, and then the
     * values. */
    template <int dim>
    std::vector<double>
    sample_at(const std::vector<double>      &coordinates,
              const MovingMesh<dim>          &mesh,
              const CellIndex<dim>           &index,
              const std::vector<NodalVector> &fields)
    {
      std::vector<double> answers;
      for (std::size_t k = 0; k < coordinates.size(); k += dim)
        {
          Point<dim> point;
          std::copy_n(&coordinates[k], dim, &point[0]);
          const auto place =
            index.find(point, std::numeric_limits<double>::infinity());
          const std::vector<double> shapes = index.shape_values(place);
          const unsigned int       *nodes  = mesh.space().nodes_of(place.cell);
          answers.push_back(place.miss);
          for (const NodalVector &field : fields)
            for (unsigned int c = 0, n = n_components_of(field, mesh); c < n;
                 ++c)
              {
                double &value = answers.emplace_back();
                for (std::size_t i = 0; i < shapes.size(); ++i)
                  value += shapes[i] * field.local_element(n * nodes[i] + c);
              }
        }
      return answers;
    }
  } // namespace

  template <int dim>
  std::vector<NodalVector>
  transfer_fields(const MovingMesh<dim>   &from,
                  std::vector<NodalVector> fields,
                  const MovingMesh<dim>   &to)
  {
    AssertDimension(from.n_phases(), to.n_phases());
    const MPI_Comm           communicator = to.communicator();
    std::vector<NodalVector> results;
    for (const NodalVector &field : fields)
      {
        field.update_ghost_values();
        results.push_back(to.space().make_vector(n_components_of(field, from)));
      }

    const std::vector<unsigned int> phases = to.space().node_phases();
    std::vector<double>             misses(to.space().n_owned_nodes(),
                               std::numeric_limits<double>::infinity());
    for (unsigned int phase = 0; phase < to.n_phases(); ++phase)
      {
        const CellIndex<dim> index(from, phase);
        const auto           boxes =
          concatenate(communicator, std::vector<Box<dim>>{index.box});

        Mail                                              questions;
        std::map<unsigned int, std::vector<unsigned int>> asked_nodes;
        for (unsigned int node = 0; node < misses.size(); ++node)
          if (phases[node] == phase)
            {
              const double *coordinates = to.positions().begin() + dim * node;
              Point<dim>    point;
              std::copy_n(coordinates, dim, &point[0]);
              for (const unsigned int rank : ranks_near(point, boxes))
                {
                  questions[rank].insert(
                    questions[rank].end(), coordinates, coordinates + dim);
                  asked_nodes[rank].push_back(node);
                }
            }

        Mail answers = Utilities::MPI::some_to_some(communicator, questions);
        for (auto &[rank, numbers] : answers)
          numbers = sample_at(numbers, from, index, fields);

        for (const auto &[rank, numbers] :
             Utilities::MPI::some_to_some(communicator, answers))
          {
            const double *number = numbers.data();
            for (const unsigned int node : asked_nodes[rank])
              {
                const bool is_nearest = *number < misses[node];
                misses[node]          = std::min(misses[node], *number++);
                for (NodalVector &result : results)
                  {
                    const unsigned int n = n_components_of(result, to);
                    if (is_nearest)
                      std::copy_n(number, n, result.begin() + n * node);
                    number += n;
                  }
              }
          }
      }
    return results;
  }

  template std::vector<NodalVector>
  transfer_fields(const MovingMesh<2> &,
                  std::vector<NodalVector>,
                  const MovingMesh<2> &);
  template std::vector<NodalVector>
  transfer_fields(const MovingMesh<3> &,
                  std::vector<NodalVector>,
                  const MovingMesh<3> &);
} // namespace comoving
