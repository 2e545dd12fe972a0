#include <comoving/geometry/cells/chart.h>
#include <comoving/numerics/unit_cell.h>

#include <algorithm>
#include <memory>

namespace comoving
{
  namespace
  {
    template <int dim>
    typename MeshChart<dim>::ShapeOfFace
    by_kind(const BoundaryShapes<dim> &shapes)
    {
      return [&shapes](const BoundaryFace &face) {
        const auto shape = shapes.find(face.tag.kind);
        return shape == shapes.end() ? nullptr : &shape->second;
      };
    }

    /** In the order in which they come, which all ranks share. */
    template <int dim>
    void
    add_once(std::vector<const Projection<dim> *> &shapes,
             const Projection<dim>                *shape)
    {
      if (std::find(shapes.begin(), shapes.end(), shape) == shapes.end())
        shapes.push_back(shape);
    }
  } // namespace

  template <int dim>
  Point<dim>
  onto_all(const std::vector<const Projection<dim> *> &shapes, Point<dim> point)
  {
    if (shapes.size() == 1)
      return (*shapes[0])(point);

    // Each round shortens the way by the squared cosine of the contact angle.
    constexpr unsigned int max_rounds = 1000;
    double                 last_shift = std::numeric_limits<double>::infinity();
    for (unsigned int round = 0; round < max_rounds; ++round)
      {
        const Point<dim> before = point;
        for (const Projection<dim> *shape : shapes)
          point = (*shape)(point);
        const double shift = point.distance(before);
        if (!(shift < last_shift))
          break;
        last_shift = shift;
      }
    return point;
  }

  template <int dim>
  void
  MeshChart<dim>::put_vertices_on_shapes(CurvedMesh<dim>           &mesh,
                                         const BoundaryShapes<dim> &shapes)
  {
    put_vertices_on_shapes(mesh, by_kind(shapes));
  }

  template <int dim>
  void
  MeshChart<dim>::put_vertices_on_shapes(CurvedMesh<dim>   &mesh,
                                         const ShapeOfFace &shape_of)
  {
    std::map<unsigned int, std::vector<const Projection<dim> *>> shapes;
    for (const BoundaryFace &face : mesh.boundary_faces)
      if (const Projection<dim> *shape = shape_of(face))
        for (const unsigned int v : mesh.face_vertices(face))
          add_once(shapes[v], shape);
    for (const auto &[v, own] : shapes)
      mesh.vertices[v] = onto_all(own, mesh.vertices[v]);
  }

  template <int dim>
  CoarseMesh<dim>
  MeshChart<dim>::coarse_mesh(CurvedMesh<dim> mesh, BoundaryShapes<dim> shapes)
  {
    const auto own =
      std::make_shared<const std::pair<CurvedMesh<dim>, BoundaryShapes<dim>>>(
        std::move(mesh), std::move(shapes));
    return {
      own->first,
      [own, chart = std::make_shared<const MeshChart>(own->first, own->second)](
        const auto &...arguments) { (*chart)(arguments...); }};
  }

  template <int dim>
  MeshChart<dim>::MeshChart(const CurvedMesh<dim>     &mesh,
                            const BoundaryShapes<dim> &shapes)
    : MeshChart(mesh, by_kind(shapes))
  {}

  template <int dim>
  MeshChart<dim>::MeshChart(const CurvedMesh<dim> &mesh,
                            const ShapeOfFace     &shape_of)
    : mesh(&mesh)
  {
    Assert(
      mesh.traced_edges.empty() ||
        (dim == 2 && mesh.traced_edges.size() == mesh.boundary_faces.size()),
      ExcMessage("Each face of a 2D mesh needs its traced edge."));

    // The shapes of the faces at each edge.
    std::map<std::pair<unsigned int, unsigned int>,
             std::vector<const Projection<dim> *>>
                      edges;
    std::vector<bool> is_on_shape(mesh.vertices.size());
    for (unsigned int f = 0; f < mesh.boundary_faces.size(); ++f)
      {
        const BoundaryFace    &face = mesh.boundary_faces[f];
        const unsigned int     axis = face.face / 2;
        Side                   side{1U << axis, (face.face % 2) << axis, 1, {}};
        const Projection<dim> *shape = shape_of(face);
        if (shape != nullptr)
          side.true_place = [shape](const Point<dim> &,
                                    const Point<dim> &near) {
            return (*shape)(near);
          };
        else if constexpr (dim == 2)
          if (!mesh.traced_edges.empty())
            side.true_place = [&edge = mesh.traced_edges[f],
                               start = face_to_cell_point<2>(face.face, {})](
                                const Point<2> &unit_point, const Point<2> &) {
              return point_along(edge, unit_point.distance(start));
            };
        if (!side.true_place)
          continue;

        sides_of_cell[face.cell].push_back(side);
        if constexpr (dim == 3)
          {
            const auto v = mesh.face_vertices(face);
            for (const unsigned int i : {0, 3})
              for (const unsigned int j : {1, 2})
                {
                  add_once(edges[std::minmax(v[i], v[j])], shape);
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
              add_edge({mesh.n_corners - 1 - along, corner, 1, {}},
                       edge->second,
                       sides_of_cell[cell]);
  }

  template <int dim>
  void
  MeshChart<dim>::add_edge(Side                                        edge,
                           const std::vector<const Projection<dim> *> &shapes,
                           std::vector<Side>                          &sides)
  {
    const bool is_contact = shapes.size() > 1;
    edge.true_place = [shapes](const Point<dim> &, const Point<dim> &near) {
      return onto_all(shapes, near);
    };

    // Its faces have moved it already, each onto its own shape.
    for (const Side &other : std::vector<Side>(sides))
      if (other.pinned_axes != edge.pinned_axes &&
          (other.pinned_axes & ~edge.pinned_axes) == 0 &&
          (other.pinned_axes & edge.pinned_values) == other.pinned_values)
        {
          if (is_contact)
            sides.push_back(
              {edge.pinned_axes, edge.pinned_values, -1, other.true_place});
          else
            --edge.factor;
        }
    if (edge.factor != 0)
      sides.push_back(std::move(edge));
  }

  template <int dim>
  void
  MeshChart<dim>::operator()(const unsigned int                 cell,
                             const ArrayView<const Point<dim>> &unit_points,
                             const ArrayView<Point<dim>>       &points) const
  {
    AssertDimension(unit_points.size(), points.size());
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
                entry->second         = side.true_place(foot, near) - near;
              }
            points[i] += weight * entry->second;
          }
      }
  }

  template <int dim>
  bool
  MeshChart<dim>::is_straight(const unsigned int cell) const
  {
    return !mesh->is_bent(cell) && sides_of_cell.count(cell) == 0;
  }

  template class MeshChart<2>;
  template class MeshChart<3>;
  template Point<3>
  onto_all(const std::vector<const Projection<3> *> &, Point<3>);
} // namespace comoving
