#include <comoving/geometry/files/mesh_chart.h>

#include <algorithm>
#include <map>

namespace comoving
{
  template <int dim>
  void
  put_vertices_on_shapes(CurvedMesh<dim>           &mesh,
                         const BoundaryShapes<dim> &shapes)
  {
    std::vector<bool> is_done(mesh.vertices.size());
    for (const BoundaryFace &face : mesh.boundary_faces)
      for (const unsigned int v : mesh.face_vertices(face.cell, face.face))
        if (shapes.of(face) && !is_done[v])
          {
            mesh.vertices[v] = shapes.of(face)(mesh.vertices[v]);
            is_done[v]       = true;
          }
  }

  template <int dim>
  MeshChart<dim>::MeshChart(const CurvedMesh<dim>     &mesh,
                            const BoundaryShapes<dim> &shapes)
    : mesh(&mesh)
  {
    std::map<std::pair<unsigned int, unsigned int>, const Projection<dim> *>
                      edges;
    std::vector<bool> is_on_shape(mesh.vertices.size());
    for (const BoundaryFace &face : mesh.boundary_faces)
      if (const Projection<dim> &projection = shapes.of(face))
        {
          const unsigned int axis = face.face / 2;
          sides_of_cell[face.cell].push_back(
            {1U << axis, (face.face % 2) << axis, 1, &projection});
          if constexpr (dim == 3)
            {
              const auto v = mesh.face_vertices(face.cell, face.face);
              for (const unsigned int i : {0, 3})
                for (const unsigned int j : {1, 2})
                  {
                    edges[std::minmax(v[i], v[j])] = &projection;
                    is_on_shape[v[i]] = is_on_shape[v[j]] = true;
                  }
            }
        }

    // In 3D a cell can touch the boundary with an edge alone.
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
        for (unsigned int along = 1; along < mesh.n_corners; along *= 2)
          if (const auto &v = mesh.cells[cell];
              (corner & along) == 0 && is_on_shape[v[corner]])
            if (const auto edge =
                  edges.find(std::minmax(v[corner], v[corner | along]));
                edge != edges.end())
              {
                Side side{mesh.n_corners - 1 - along, corner, 1, edge->second};
                std::vector<Side> &sides = sides_of_cell[cell];
                for (const Side &other : sides)
                  if (other.pinned_axes != side.pinned_axes &&
                      (other.pinned_axes & along) == 0 &&
                      (other.pinned_axes & corner) == other.pinned_values)
                    --side.factor;
                if (side.factor != 0)
                  sides.push_back(side);
              }
  }

  template <int dim>
  void
  MeshChart<dim>::operator()(const unsigned int                 cell,
                             const ArrayView<const Point<dim>> &unit_points,
                             const ArrayView<Point<dim>>       &points) const
  {
    for (unsigned int i = 0; i < points.size(); ++i)
      points[i] = mesh->position(cell, unit_points[i]);

    const auto sides = sides_of_cell.find(cell);
    if (sides == sides_of_cell.end())
      return;
    for (const Side &side : sides->second)
      {
        // Projecting is dear, and a row of nodes shares its foot on the side.
        std::map<std::array<double, dim>, Tensor<1, dim>> displacements;
        for (unsigned int i = 0; i < points.size(); ++i)
          {
            Point<dim>              foot   = unit_points[i];
            double                  weight = side.factor;
            std::array<double, dim> key;
            for (int d = 0; d < dim; ++d)
              {
                if ((side.pinned_axes >> d) & 1U)
                  {
                    foot[d] = (side.pinned_values >> d) & 1U;
                    weight *= 1 - std::abs(unit_points[i][d] - foot[d]);
                  }
                key[d] = foot[d];
              }
            if (weight == 0)
              continue;

            const auto [entry, is_new] = displacements.try_emplace(key);
            if (is_new)
              {
                const Point<dim> near = mesh->position(cell, foot);
                entry->second         = (*side.projection)(near)-near;
              }
            points[i] += weight * entry->second;
          }
      }
  }

  template <int dim>
  bool
  MeshChart<dim>::is_straight(const unsigned int cell) const
  {
    return mesh->bend_of_cell[cell] == mesh->straight &&
           sides_of_cell.count(cell) == 0;
  }

  template <int dim>
  Surface<dim>
  MeshChart<dim>::surface(const bool is_moving, const unsigned int degree) const
  {
    const std::vector<Point<dim - 1>> nodes = lobatto_points<dim - 1>(degree);
    std::vector<Point<dim>> unit_points(nodes.size()), points(nodes.size());
    std::unordered_map<unsigned int, unsigned int> node_of_vertex;

    Surface<dim> result;
    result.degree = degree;
    for (const BoundaryFace &face : mesh->boundary_faces)
      if (face.is_moving == is_moving)
        {
          for (unsigned int i = 0; i < nodes.size(); ++i)
            unit_points[i] = face_to_cell_point<dim>(face.face, nodes[i]);
          (*this)(
            face.cell, make_array_view(unit_points), make_array_view(points));

          const auto vertices = mesh->face_vertices(face.cell, face.face);
          auto       vertex   = vertices.begin();
          for (unsigned int i = 0; i < nodes.size(); ++i)
            {
              unsigned int node = result.nodes.size();
              if (i % (degree + 1) % degree == 0 &&
                  i / (degree + 1) % degree == 0)
                node = node_of_vertex.emplace(*vertex++, node).first->second;
              if (node == result.nodes.size())
                result.nodes.push_back(points[i]);
              result.face_nodes.push_back(node);
            }
          result.groups.push_back(face.group);
        }
    return result;
  }

  template void
  put_vertices_on_shapes(CurvedMesh<2> &, const BoundaryShapes<2> &);
  template void
  put_vertices_on_shapes(CurvedMesh<3> &, const BoundaryShapes<3> &);
  template class MeshChart<2>;
  template class MeshChart<3>;
} // namespace comoving
