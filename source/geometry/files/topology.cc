#include <comoving/base/format.h>
#include <comoving/geometry/files/file_mesh.h>
#include <comoving/geometry/files/topology.h>

#include <boost/pending/disjoint_sets.hpp>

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
    MeshFileError
    not_a_manifold(const std::string &cause, const Point<dim> &place)
    {
      return MeshFileError("is not a manifold: " + cause + " at " +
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
          auto cycle = mesh.face_vertices(i / (2 * dim), i % (2 * dim));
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
                    throw MeshFileError("has elements that overlap near " +
                                        brief(mesh.center(cell)) +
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
          auto cycle = mesh.face_vertices(face.cell, face.face);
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

    /** Numbers the lists so that those which share a vertex agree. */
    template <typename Vertices>
    std::vector<unsigned int>
    label_connected(const std::vector<Vertices> &lists,
                    const std::size_t            n_vertices)
    {
      boost::disjoint_sets_with_storage<> sets(n_vertices);
      for (const Vertices &list : lists)
        for (const unsigned int vertex : list)
          sets.union_set(list[0], vertex);

      std::map<std::size_t, unsigned int> label_of_set;
      std::vector<unsigned int>           labels;
      labels.reserve(lists.size());
      for (const Vertices &list : lists)
        labels.push_back(
          label_of_set.emplace(sets.find_set(list[0]), label_of_set.size())
            .first->second);
      return labels;
    }
  } // namespace

  template <int dim>
  void
  orient_and_find_boundary(CurvedMesh<dim> &mesh)
  {
    std::vector<FaceNeighbor> neighbors = find_face_neighbors(mesh);
    make_right_handed(mesh, neighbors);
    for (unsigned int i = 0; i < neighbors.size(); ++i)
      if (neighbors[i].cell == no_neighbor)
        mesh.boundary_faces.push_back({i / (2 * dim), i % (2 * dim), true, 0});
    require_unpinched_boundary(mesh);
  }

  template <int dim>
  std::vector<unsigned int>
  boundary_components(const CurvedMesh<dim> &mesh)
  {
    std::vector<std::array<unsigned int, (1U << (dim - 1))>> faces;
    faces.reserve(mesh.boundary_faces.size());
    for (const BoundaryFace &face : mesh.boundary_faces)
      faces.push_back(mesh.face_vertices(face.cell, face.face));
    return label_connected(faces, mesh.vertices.size());
  }

  template <int dim>
  std::vector<unsigned int>
  domain_pieces(const CurvedMesh<dim> &mesh)
  {
    return label_connected(mesh.cells, mesh.vertices.size());
  }

  template void
  orient_and_find_boundary(CurvedMesh<2> &);
  template void
  orient_and_find_boundary(CurvedMesh<3> &);
  template std::vector<unsigned int>
  boundary_components(const CurvedMesh<2> &);
  template std::vector<unsigned int>
  boundary_components(const CurvedMesh<3> &);
  template std::vector<unsigned int>
  domain_pieces(const CurvedMesh<2> &);
  template std::vector<unsigned int>
  domain_pieces(const CurvedMesh<3> &);
} // namespace comoving
