#include <comoving/geometry/boundary_surface.h>
#include <comoving/geometry/lagrange_basis.h>

#include <algorithm>
#include <map>

namespace comoving
{
  namespace
  {
    /**
     * Names a node of a coarse face by the weights that the coarse vertices
     * have in its lattice position. All faces agree on that name.
     */
    using NodeName = std::vector<std::pair<unsigned int, std::uint64_t>>;

    template <std::size_t dim>
    NodeName
    node_name(const std::array<unsigned int, (1U << dim)> &cell,
              const std::array<unsigned int, dim>         &index,
              const unsigned int                           n)
    {
      NodeName name;
      for (unsigned int v = 0; v < cell.size(); ++v)
        {
          std::uint64_t weight = 1;
          for (unsigned int d = 0; d < dim; ++d)
            weight *= (v >> d) & 1U ? index[d] : n - index[d];
          if (weight > 0)
            name.emplace_back(cell[v], weight);
        }
      std::sort(name.begin(), name.end());
      return name;
    }

    /** A node's place in the cell's lattice, with the face turned outwards. */
    template <int dim>
    std::array<unsigned int, dim>
    lattice_index(const unsigned int face,
                  const unsigned int i,
                  const unsigned int j,
                  const unsigned int n)
    {
      const unsigned int            axis = face / 2, side = face % 2;
      std::array<unsigned int, dim> index;
      index[axis] = side * n;
      if constexpr (dim == 2)
        index[1 - axis] = side != axis ? i : n - i;
      else
        {
          index[(axis + 2 - side) % 3] = i;
          index[(axis + 1 + side) % 3] = j;
        }
      return index;
    }
  } // namespace

  template <int dim>
  Surface<dim>
  boundary_surface(const CoarseMesh<dim> &mesh,
                   const bool             moving,
                   const unsigned int     degree,
                   const unsigned int     n_refinements)
  {
    const auto        &points  = LagrangeBasis::of_degree(degree).points;
    const unsigned int n_parts = 1U << n_refinements, n = n_parts * degree;

    Surface<dim> surface;
    surface.degree = degree;
    std::map<NodeName, unsigned int> numbers;
    for (const BoundaryFace &face : mesh.boundary_faces)
      if (face.is_moving == moving)
        for (unsigned int part = 0; part < n_parts * (dim == 2 ? 1 : n_parts);
             ++part)
          {
            surface.groups.push_back(face.group);
            for (unsigned int k = 0; k < surface.nodes_per_face(); ++k)
              {
                const auto index =
                  lattice_index<dim>(face.face,
                                     part % n_parts * degree + k % (degree + 1),
                                     part / n_parts * degree + k / (degree + 1),
                                     n);
                const auto [entry, is_new] = numbers.emplace(
                  node_name<dim>(mesh.cells[face.cell], index, n),
                  surface.nodes.size());
                surface.face_nodes.push_back(entry->second);
                if (!is_new)
                  continue;

                Point<dim> unit_point;
                for (unsigned int d = 0; d < dim; ++d)
                  {
                    const unsigned int fine_cell = index[d] / degree;
                    unit_point[d] =
                      (fine_cell + points[index[d] % degree]) / n_parts;
                  }
                mesh.chart(face.cell,
                           {&unit_point, 1},
                           {&surface.nodes.emplace_back(), 1});
              }
          }
    return surface;
  }

  template Surface<2>
  boundary_surface(const CoarseMesh<2> &, bool, unsigned int, unsigned int);
  template Surface<3>
  boundary_surface(const CoarseMesh<3> &, bool, unsigned int, unsigned int);
} // namespace comoving
