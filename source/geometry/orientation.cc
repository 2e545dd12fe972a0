#include <comoving/geometry/orientation.h>

#include <deal.II/base/geometry_info.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace comoving
{
  namespace
  {
    /** Mirrors the numbering of a cell's vertices along an axis. */
    template <std::size_t n_vertices>
    void
    reverse_axis(std::array<unsigned int, n_vertices> &cell,
                 const unsigned int                    axis)
    {
      for (unsigned int v = 0; v < n_vertices; ++v)
        if ((v & (1U << axis)) == 0)
          std::swap(cell[v], cell[v | (1U << axis)]);
    }

    template <int dim>
    bool
    is_right_handed(const CoarseMesh<dim> &mesh, const unsigned int cell)
    {
      const auto    &indices = mesh.cells[cell];
      Tensor<2, dim> axes;
      for (unsigned int v = 0; v < indices.size(); ++v)
        for (unsigned int d = 0; d < dim; ++d)
          axes[d] += ((v >> d) & 1U ? 1. : -1.) *
                     (mesh.vertices[indices[v]] - mesh.vertices[indices[0]]);
      return determinant(axes) > 0;
    }

    /**
     * Parallel edges of a cell must point the same way, so one choice settles
     * a whole sheet of cells. deal.II's own routine does this only along with
     * the heavy grid headers, and reports failure by an assertion.
     */
    template <int dim>
    bool
    direct_edges(CoarseMesh<dim> &mesh)
    {
      using Edge                 = std::pair<unsigned int, unsigned int>;
      const auto for_edges_along = [&](const unsigned int axis,
                                       const auto        &visit) {
        const auto        &cell = mesh.cells[axis / dim];
        const unsigned int bit  = 1U << (axis % dim);
        for (unsigned int v = 0; v < cell.size(); ++v)
          if ((v & bit) == 0)
            visit(Edge(std::minmax(cell[v], cell[v | bit])),
                  cell[v] < cell[v | bit]);
      };

      const unsigned int n_axes = dim * mesh.cells.size();
      std::vector<std::tuple<Edge, unsigned int, bool>> uses;
      for (unsigned int axis = 0; axis < n_axes; ++axis)
        for_edges_along(axis, [&](const Edge &edge, const bool ascends) {
          uses.emplace_back(edge, axis, ascends);
        });
      std::sort(uses.begin(), uses.end());

      std::vector<int>          sign(n_axes, 0);
      std::vector<unsigned int> pending;
      bool                      consistent = true;
      for (unsigned int seed = 0; seed < n_axes; ++seed)
        if (sign[seed] == 0)
          for (sign[seed] = 1, pending = {seed}; !pending.empty();)
            {
              const unsigned int axis = pending.back();
              pending.pop_back();
              for_edges_along(axis, [&](const Edge &edge, const bool ascends) {
                for (auto use = std::lower_bound(
                       uses.begin(), uses.end(), std::tuple(edge, 0U, false));
                     use != uses.end() && std::get<0>(*use) == edge;
                     ++use)
                  {
                    const unsigned int other = std::get<1>(*use);
                    const int          wanted =
                      std::get<2>(*use) == ascends ? sign[axis] : -sign[axis];
                    if (sign[other] == 0)
                      {
                        sign[other] = wanted;
                        pending.push_back(other);
                      }
                    consistent = consistent && sign[other] == wanted;
                  }
              });
            }

      if (consistent)
        for (unsigned int axis = 0; axis < n_axes; ++axis)
          if (sign[axis] < 0)
            reverse_axis(mesh.cells[axis / dim], axis % dim);
      return consistent;
    }
  } // namespace

  template <int dim>
  bool
  orient_cells(CoarseMesh<dim> &mesh)
  {
    const bool consistent = direct_edges(mesh);

    // Exchanging two axes changes the hand and keeps the edges' directions.
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      if (!is_right_handed(mesh, c))
        for (unsigned int v = 0; v < mesh.cells[c].size(); v += 4)
          std::swap(mesh.cells[c][v + 1], mesh.cells[c][v + 2]);
    return consistent;
  }

  template <int dim>
  std::array<unsigned int, (1U << (dim - 1))>
  face_vertices(const CoarseMesh<dim> &mesh,
                const unsigned int     cell,
                const unsigned int     face)
  {
    std::array<unsigned int, (1U << (dim - 1))> vertices;
    for (unsigned int v = 0; v < vertices.size(); ++v)
      vertices[v] =
        mesh.cells[cell][GeometryInfo<dim>::face_to_cell_vertices(face, v)];
    return vertices;
  }

  template <int dim>
  std::vector<BoundaryFace>
  find_boundary_faces(const CoarseMesh<dim> &mesh)
  {
    using Key = std::array<unsigned int, (1U << (dim - 1))>;
    std::vector<std::pair<Key, unsigned int>> faces;
    for (unsigned int f = 0; f < 2 * dim * mesh.cells.size(); ++f)
      {
        Key key = face_vertices(mesh, f / (2 * dim), f % (2 * dim));
        std::sort(key.begin(), key.end());
        faces.emplace_back(key, f);
      }
    std::sort(faces.begin(), faces.end());

    std::vector<BoundaryFace> result;
    for (std::size_t i = 0; i < faces.size(); ++i)
      if ((i == 0 || faces[i - 1].first != faces[i].first) &&
          (i + 1 == faces.size() || faces[i + 1].first != faces[i].first))
        result.push_back(
          {faces[i].second / (2 * dim), faces[i].second % (2 * dim), true, 0});
    return result;
  }

  template bool
  orient_cells(CoarseMesh<2> &);
  template bool
  orient_cells(CoarseMesh<3> &);
  template std::array<unsigned int, 2>
  face_vertices(const CoarseMesh<2> &, unsigned int, unsigned int);
  template std::array<unsigned int, 4>
  face_vertices(const CoarseMesh<3> &, unsigned int, unsigned int);
  template std::vector<BoundaryFace>
  find_boundary_faces(const CoarseMesh<2> &);
  template std::vector<BoundaryFace>
  find_boundary_faces(const CoarseMesh<3> &);
} // namespace comoving
