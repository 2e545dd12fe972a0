#include <comoving/base/format.h>
#include <comoving/geometry/cells/topology.h>

#include <deal.II/grid/grid_tools.h>

#include <algorithm>
#include <map>

namespace comoving
{
  namespace
  {
    constexpr unsigned int no_neighbor = numbers::invalid_unsigned_int;

    /** The cell beyond a face, and whether its handedness is the opposite. */
    struct FaceNeighbor
    {
      unsigned int cell        = no_neighbor;
      bool         is_mirrored = false;
    };

    template <int dim>
    TopologyError
    not_a_manifold(const std::string &cause, const Point<dim> &place)
    {
      return TopologyError("is not a manifold: " + cause + " at " +
                           brief(place) + ". Mend the geometry there.");
    }

    /** The neighbours of each cell in turn. */
    template <int dim>
    std::vector<FaceNeighbor>
    find_face_neighbors(const CurvedMesh<dim> &mesh)
    {
      // The vertices in order around the face, from the lowest one towards its
      // lower neighbour. Two cells of one handedness go round in opposite ways.
      struct Side
      {
        std::array<unsigned int, (1U << (dim - 1))> cycle;
        unsigned int                                index;
        bool                                        is_reversed;
      };
      std::vector<Side> sides(2 * dim * mesh.cells.size());
      for (unsigned int i = 0; i < sides.size(); ++i)
        {
          auto cycle = mesh.face_vertices({i / (2 * dim), i % (2 * dim), {}});
          if constexpr (dim == 3)
            {
              std::swap(cycle[2], cycle[3]);
              std::rotate(cycle.begin(),
                          std::min_element(cycle.begin(), cycle.end()),
                          cycle.end());
            }
          const bool is_reversed = cycle[dim - 2] > cycle.back();
          if (is_reversed)
            std::swap(cycle[dim - 2], cycle.back());
          sides[i] = {cycle, i, is_reversed};
        }
      std::sort(sides.begin(), sides.end(), [](const Side &a, const Side &b) {
        return a.cycle < b.cycle;
      });

      std::vector<FaceNeighbor> neighbors(sides.size());
      for (std::size_t i = 1; i < sides.size(); ++i)
        if (const Side &a = sides[i - 1], &b = sides[i]; a.cycle == b.cycle)
          {
            if (neighbors[a.index].cell != no_neighbor)
              throw not_a_manifold("three elements share a side",
                                   mesh.vertices[a.cycle[0]]);
            const bool is_mirrored = a.is_reversed == b.is_reversed;
            neighbors[a.index]     = {b.index / (2 * dim), is_mirrored};
            neighbors[b.index]     = {a.index / (2 * dim), is_mirrored};
          }
      return neighbors;
    }

    /** The determinant at the center of a cell, up to a constant factor. */
    template <int dim>
    double
    handedness(const CurvedMesh<dim> &mesh, const unsigned int cell)
    {
      Tensor<2, dim> edges;
      for (unsigned int v = 0; v < mesh.n_corners; ++v)
        for (int d = 0; d < dim; ++d)
          if ((v >> d) & 1U)
            edges[d] += mesh.vertices[mesh.cells[cell][v]] -
                        mesh.vertices[mesh.cells[cell][v ^ (1U << d)]];
      return determinant(edges);
    }

    template <int dim>
    void
    make_right_handed(CurvedMesh<dim>           &mesh,
                      std::vector<FaceNeighbor> &neighbors)
    {
      // Each cell's handedness relative to the first of its piece; 0 if unseen.
      std::vector<int> signs(mesh.cells.size());
      for (unsigned int first = 0; first < signs.size(); ++first)
        {
          if (signs[first] != 0)
            continue;
          signs[first] = 1;
          std::vector<unsigned int> piece{first};
          double                    volume = 0;
          for (std::size_t i = 0; i < piece.size(); ++i)
            {
              const unsigned int cell = piece[i];
              volume += signs[cell] * handedness(mesh, cell);
              for (unsigned int f = 0; f < 2 * dim; ++f)
                {
                  const auto [next, is_mirrored] =
                    neighbors[2 * dim * cell + f];
                  if (next == no_neighbor)
                    continue;
                  const int sign = is_mirrored ? -signs[cell] : signs[cell];
                  if (signs[next] == -sign)
                    throw TopologyError(
                      "has elements that overlap near " +
                      brief(mesh.vertices[mesh.cells[cell][0]]) +
                      ". Mesh the domain again.");
                  if (signs[next] == 0)
                    piece.push_back(next);
                  signs[next] = sign;
                }
            }

          for (const unsigned int cell : piece)
            if (signs[cell] * volume < 0)
              {
                auto mirrored = mesh.cells[cell];
                for (unsigned int v = 0; v < mesh.n_corners; v += 2)
                  std::swap(mirrored[v], mirrored[v + 1]);
                mesh.reorder(cell, mirrored);
                std::swap(neighbors[2 * dim * cell],
                          neighbors[2 * dim * cell + 1]);
              }
        }
    }

    /** The boundary faces around each vertex must form a single fan. */
    template <int dim>
    void
    require_unpinched_boundary(const CurvedMesh<dim> &mesh)
    {
      // For each vertex, from the vertex after it in a face to the one before.
      std::map<unsigned int, std::multimap<unsigned int, unsigned int>> fans;
      for (const BoundaryFace &face : mesh.boundary_faces)
        {
          auto cycle = mesh.face_vertices(face);
          if constexpr (dim == 2)
            fans[cycle[0]].emplace(cycle[1], cycle[1]);
          else
            {
              std::swap(cycle[2], cycle[3]);
              for (unsigned int v = 0; v < 4; ++v)
                fans[cycle[v]].emplace(cycle[(v + 1) % 4], cycle[(v + 3) % 4]);
            }
        }

      for (auto &[vertex, fan] : fans)
        {
          for (auto step = fan.begin();
               step != fan.end() && fan.count(step->first) == 1;)
            {
              const unsigned int next = step->second;
              fan.erase(step);
              step = fan.find(next);
            }
          if (!fan.empty())
            throw not_a_manifold("two parts of it touch without sharing a side",
                                 mesh.vertices[vertex]);
        }
    }

    template <int dim>
    bool
    edges_agree(const CurvedMesh<dim> &mesh)
    {
      std::vector<std::pair<unsigned int, unsigned int>> edges;
      for (const auto &cell : mesh.cells)
        for (unsigned int v = 0; v < mesh.n_corners; ++v)
          for (unsigned int bit = 1; bit < mesh.n_corners; bit *= 2)
            if ((v & bit) == 0)
              edges.emplace_back(cell[v], cell[v | bit]);
      std::sort(edges.begin(), edges.end());
      return std::none_of(edges.begin(), edges.end(), [&](const auto &edge) {
        return std::binary_search(
          edges.begin(), edges.end(), std::pair(edge.second, edge.first));
      });
    }
  } // namespace

  template <int dim>
  void
  orient_and_find_boundary(CurvedMesh<dim> &mesh)
  {
    Assert(mesh.boundary_faces.empty(), ExcMessage("The boundary is known."));
    std::vector<FaceNeighbor> neighbors = find_face_neighbors(mesh);
    make_right_handed(mesh, neighbors);
    for (unsigned int i = 0; i < neighbors.size(); ++i)
      if (neighbors[i].cell == no_neighbor)
        mesh.boundary_faces.push_back({i / (2 * dim), i % (2 * dim), {}});
    require_unpinched_boundary(mesh);
  }

  template <int dim>
  void
  direct_edges(CurvedMesh<dim> &mesh)
  {
    std::vector<CellData<dim>> turned(mesh.cells.size());
    for (std::size_t c = 0; c < turned.size(); ++c)
      turned[c].vertices.assign(mesh.cells[c].begin(), mesh.cells[c].end());
    GridTools::consistently_order_cells(turned);

    const StraightMesh<dim> old = mesh;
    for (unsigned int c = 0; c < turned.size(); ++c)
      {
        typename CurvedMesh<dim>::Cell cell;
        std::copy_n(turned[c].vertices.begin(), cell.size(), cell.begin());
        mesh.reorder(c, cell);
      }
    for (BoundaryFace &face : mesh.boundary_faces)
      {
        const auto vertices = old.face_vertices(face);
        face.face           = 0;
        while (!std::is_permutation(
          vertices.begin(), vertices.end(), mesh.face_vertices(face).begin()))
          ++face.face;
      }

    // In 3D deal.II gives up without a word.
    if (dim == 3 && !edges_agree(mesh))
      throw TopologyError(
        "has a twisted ring of hexahedra, whose edges deal.II cannot orient. "
        "Refine it once, with gmsh -refine.");
  }

  template void
  orient_and_find_boundary(CurvedMesh<2> &);
  template void
  orient_and_find_boundary(CurvedMesh<3> &);
  template void
  direct_edges(CurvedMesh<2> &);
  template void
  direct_edges(CurvedMesh<3> &);
} // namespace comoving
