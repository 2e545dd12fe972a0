#include <comoving/base/parallel.h>
#include <comoving/geometry/blending.h>
#include <comoving/geometry/orientation.h>
#include <comoving/geometry/planar/planar_mesh.h>

#include <memory>

namespace comoving
{
  PlanarMesh::PlanarMesh(const Quadrilaterals            &quadrilaterals,
                         const std::vector<BoundaryEdge> &edges,
                         const unsigned int               n_refinements)
  {
    straight.vertices      = quadrilaterals.points;
    straight.n_refinements = n_refinements;

    // Ranks get runs of coarse cells, so sort them along a Z-curve.
    BoxTree<2>::Box box(straight.vertices[0], straight.vertices[0]);
    for (const Point<2> &vertex : straight.vertices)
      box.merge({vertex, vertex});
    const double width = 1.0137 * box.lower.distance(box.upper);

    std::vector<std::pair<std::uint64_t, std::array<unsigned int, 4>>> cells;
    for (const auto &cell : quadrilaterals.cells)
      {
        const Tensor<1, 2> x = (straight.vertices[cell[2]] - box.lower) / width;
        std::uint64_t      key = 0;
        for (unsigned int d = 0; d < 2; ++d)
          for (unsigned int bit = 0; bit < 16; ++bit)
            key |= ((static_cast<std::uint64_t>(x[d] * 65536) >> bit) & 1U)
                   << (2 * bit + d);
        cells.push_back({key, {{cell[0], cell[1], cell[3], cell[2]}}});
      }
    std::sort(cells.begin(), cells.end());
    for (const auto &cell : cells)
      straight.cells.push_back(cell.second);

    orient_cells(straight);
    straight.boundary_faces = find_boundary_faces(straight);
    for (BoundaryFace &face : straight.boundary_faces)
      {
        const auto [a, b] = face_vertices(straight, face.cell, face.face);
        const bool          is_forward = edges[a].next == b;
        const BoundaryEdge &edge       = edges[is_forward ? a : b];
        face.is_moving                 = edge.is_moving;
        face.group                     = edge.group;
        shapes.push_back(edge.shape);
        if (!is_forward)
          std::reverse(shapes.back().nodes.begin(), shapes.back().nodes.end());
      }
  }

  void
  PlanarMesh::broadcast(const MPI_Comm communicator)
  {
    std::vector<unsigned int> numbers = {straight.n_refinements};
    std::vector<Point<2>>     nodes;
    for (const CurvedEdge &shape : shapes)
      {
        numbers.push_back(shape.degree);
        numbers.push_back(shape.nodes.size());
        nodes.insert(nodes.end(), shape.nodes.begin(), shape.nodes.end());
      }
    comoving::broadcast(communicator, straight.vertices);
    comoving::broadcast(communicator, straight.cells);
    comoving::broadcast(communicator, straight.boundary_faces);
    comoving::broadcast(communicator, numbers);
    comoving::broadcast(communicator, nodes);

    straight.n_refinements = numbers[0];
    shapes.clear();
    auto next = nodes.begin();
    for (std::size_t i = 1; i < numbers.size(); next += numbers[i + 1], i += 2)
      shapes.push_back({numbers[i], {next, next + numbers[i + 1]}});
  }

  CoarseMesh<2>
  PlanarMesh::curved() const
  {
    struct Data
    {
      PlanarMesh                                     mesh;
      std::vector<std::array<const CurvedEdge *, 4>> shapes_of_cell;
    };
    const auto data = std::make_shared<Data>(Data{*this, {}});
    data->shapes_of_cell.resize(straight.cells.size());
    for (std::size_t f = 0; f < shapes.size(); ++f)
      {
        const BoundaryFace &face                   = straight.boundary_faces[f];
        data->shapes_of_cell[face.cell][face.face] = &data->mesh.shapes[f];
      }

    CoarseMesh<2> result = straight;
    result.chart         = [data](const unsigned int               cell,
                          const ArrayView<const Point<2>> &unit_points,
                          const ArrayView<Point<2>>       &points) {
      const auto &curves = data->shapes_of_cell[cell];
      const auto  vertex = [&](const unsigned int v) -> const Point<2>  &{
        return data->mesh.straight.vertices[data->mesh.straight.cells[cell][v]];
      };
      const auto bilinear = [&](const Point<2> &u) {
        return (1 - u[1]) * ((1 - u[0]) * vertex(0) + u[0] * vertex(1)) +
               u[1] * ((1 - u[0]) * vertex(2) + u[0] * vertex(3));
      };
      const auto on_boundary = [&](const Point<2> &u) {
        for (unsigned int face = 0; face < 4; ++face)
          if (curves[face] != nullptr && u[face / 2] == face % 2)
            return (*curves[face])(u[1 - face / 2]);
        return bilinear(u);
      };

      const bool is_straight =
        std::count(curves.begin(), curves.end(), nullptr) == 4;
      for (std::size_t q = 0; q < points.size(); ++q)
        points[q] = is_straight ? bilinear(unit_points[q]) :
                                          blend(unit_points[q], on_boundary);
    };
    return result;
  }
} // namespace comoving
