#include <comoving/geometry/cells/mending.h>
#include <comoving/geometry/cells/optimiser.h>
#include <comoving/numerics/unit_cell.h>

#include <algorithm>
#include <map>
#include <set>

namespace comoving
{
  namespace
  {
    /** The evenness of the cells that a straight simplex splits into. */
    template <int dim>
    constexpr double simplex_evenness = dim == 2 ? 1. / 3 : 2. / 27;

    /** A cell below this evenness would not last long in a moving mesh. */
    template <int dim>
    constexpr double poor_evenness = simplex_evenness<dim> / 3;

    /** The unit normal of a cell's face at a point, by finite differences. */
    template <int dim>
    Tensor<1, dim>
    face_normal_at(const MeshChart<dim> &chart,
                   const BoundaryFace   &face,
                   const Point<dim>     &unit_point)
    {
      // Short against any bend of a face, and long against round-off.
      constexpr double        step = 1e-3;
      const unsigned int      axis = face.face / 2;
      std::vector<Point<dim>> unit_points(dim, unit_point), points(dim);
      double                  sign = face.face % 2 == 1 ? 1 : -1;
      for (int d = 1; d < dim; ++d)
        {
          double      &x         = unit_points[d][(axis + d) % dim];
          const double direction = x + step < 1 ? 1 : -1;
          x += step * direction;
          sign *= direction;
        }
      chart(face.cell, unit_points, points);

      Tensor<1, dim> normal;
      if constexpr (dim == 2)
        normal = (axis == 0 ? 1 : -1) * cross_product_2d(points[1] - points[0]);
      else
        normal = cross_product_3d(points[1] - points[0], points[2] - points[0]);
      return normal.norm() > 0 ? sign / normal.norm() * normal : normal;
    }

    /** Faces that meet at 143 degrees or more leave their cell no good corner.
     */
    constexpr double cosine_of_flat_corner = 0.8;

    /** The cells in which two boundary faces meet like that. */
    template <int dim>
    std::set<unsigned int>
    cells_with_flat_corner(const CurvedMesh<dim>     &mesh,
                           const BoundaryShapes<dim> &shapes)
    {
      const MeshChart<dim>                              chart(mesh, shapes);
      std::map<unsigned int, std::vector<BoundaryFace>> faces_of_cell;
      std::set<unsigned int>                            cells;
      for (const BoundaryFace &face : mesh.boundary_faces)
        {
          for (const BoundaryFace &other : faces_of_cell[face.cell])
            if (other.face / 2 != face.face / 2)
              {
                Point<dim> between      = unit_center<dim>();
                between[face.face / 2]  = face.face % 2;
                between[other.face / 2] = other.face % 2;
                if (face_normal_at(chart, face, between) *
                      face_normal_at(chart, other, between) >
                    cosine_of_flat_corner)
                  cells.insert(face.cell);
              }
          faces_of_cell[face.cell].push_back(face);
        }
      return cells;
    }

    /** Which boundary faces are on a component that touches one of the cells.
     */
    template <int dim>
    std::vector<bool>
    faces_of_components_near(const CurvedMesh<dim>        &mesh,
                             const std::set<unsigned int> &cells)
    {
      std::set<unsigned int> vertices, near;
      for (const unsigned int cell : cells)
        vertices.insert(mesh.cells[cell].begin(), mesh.cells[cell].end());

      const std::vector<unsigned int> components = mesh.boundary_components();
      for (unsigned int f = 0; f < components.size(); ++f)
        for (const unsigned int v : mesh.cells[mesh.boundary_faces[f].cell])
          if (vertices.count(v) != 0)
            near.insert(components[f]);

      std::vector<bool> result(components.size());
      for (unsigned int f = 0; f < components.size(); ++f)
        result[f] = near.count(components[f]) != 0;
      return result;
    }

    /**
     * Pulls the mesh back from whole components of its boundary, and fills the
     * gap with a cell on each face. Returns the vertices that were pulled back.
     */
    template <int dim>
    std::vector<unsigned int>
    add_boundary_layer(CurvedMesh<dim> &mesh, const std::vector<bool> &is_lined)
    {
      std::map<unsigned int, unsigned int> outer_copy;
      for (unsigned int f = 0; f < is_lined.size(); ++f)
        if (const BoundaryFace &face = mesh.boundary_faces[f]; is_lined[f])
          for (const unsigned int v : mesh.face_vertices(face))
            if (outer_copy.emplace(v, mesh.vertices.size()).second)
              mesh.vertices.push_back(Point<dim>(mesh.vertices[v]));

      std::map<unsigned int, std::pair<Tensor<1, dim>, unsigned int>> pulls;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        for (const unsigned int v : mesh.cells[cell])
          if (outer_copy.count(v) != 0)
            {
              pulls[v].first +=
                mesh.straight_position(cell, unit_center<dim>()) -
                mesh.vertices[v];
              ++pulls[v].second;
            }

      // The new cell has the axes of the old one, and the bend of their face.

      for (unsigned int f = 0; f < is_lined.size(); ++f)
        if (BoundaryFace &face = mesh.boundary_faces[f]; is_lined[f])
          {
            const unsigned int axis = face.face / 2, side = face.face % 2;
            auto               cell = mesh.cells[face.cell];
            for (unsigned int v = 0; v < mesh.n_corners; ++v)
              if (((v >> axis) & 1U) == side)
                {
                  cell[v ^ (1U << axis)] = cell[v];
                  cell[v]                = outer_copy.at(cell[v]);
                }

            std::vector<Tensor<1, dim>> bend;
            if (mesh.is_bent(face.cell))
              for (Point<dim> node : lobatto_points<dim>(mesh.degree))
                {
                  node[axis] = side;
                  bend.push_back(mesh.bend(face.cell, node));
                }
            face.cell = mesh.cells.size();
            mesh.add_cell(cell, bend);
          }

      // Of the way to the cells' centers: the layer gets a third of each cell.
      constexpr double          pulled_share = 0.7;
      std::vector<unsigned int> pulled;
      for (const auto &[vertex, pull] : pulls)
        {
          mesh.vertices[vertex] += pulled_share / pull.second * pull.first;
          pulled.push_back(vertex);
        }
      return pulled;
    }

    /** The cells below poor_evenness, the worst first. */
    using PoorCells = std::set<std::pair<double, unsigned int>>;

    /** Moves vertices if there are poor cells, and returns those that remain.
     */
    template <int dim>
    PoorCells
    untangle_poor_cells(Optimiser<dim>    &optimiser,
                        const unsigned int n_cells,
                        const double       effort)
    {
      const auto poor_cells = [&] {
        PoorCells cells;
        for (unsigned int cell = 0; cell < n_cells; ++cell)
          if (const double value = optimiser.evenness(cell);
              value < poor_evenness<dim>)
            cells.emplace(value, cell);
        return cells;
      };
      if (poor_cells().empty())
        return {};
      optimiser.untangle(2 * poor_evenness<dim>, effort);
      return poor_cells();
    }

    /** Or 1 if none is poor. */
    double
    least_evenness(const PoorCells &cells)
    {
      return cells.empty() ? 1 : cells.begin()->first;
    }
  } // namespace

  template <int dim>
  std::optional<unsigned int>
  mend_cells(CurvedMesh<dim>           &mesh,
             const BoundaryShapes<dim> &shapes,
             const unsigned int         degree)
  {
    const auto untangle = [&](CurvedMesh<dim>                 &cells,
                              const std::vector<unsigned int> &pulled,
                              const double                     effort = 1) {
      Optimiser<dim> optimiser(
        cells, shapes, degree, Optimiser<dim>::Task::untangle);
      // Enough for a new layer to even out; a sweep costs more in 3D.
      constexpr unsigned int n_sweeps = dim == 2 ? 10 : 6;
      for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
        optimiser.relax(pulled);
      return untangle_poor_cells(optimiser, cells.cells.size(), effort);
    };

    // Moving vertices keeps the file's cells, but cannot open a flat corner.
    const std::vector<Point<dim>> original_vertices = mesh.vertices;
    std::set<unsigned int>        faulty = cells_with_flat_corner(mesh, shapes);
    const bool                    has_flat_corners = !faulty.empty();
    PoorCells                     poor;
    if (!has_flat_corners)
      poor = untangle(mesh, {});
    for (const auto &entry : poor)
      faulty.insert(entry.second);
    if (faulty.empty())
      return {};

    CurvedMesh<dim> lined       = mesh;
    lined.vertices              = original_vertices;
    const double lined_evenness = least_evenness(untangle(
      lined,
      add_boundary_layer(lined, faces_of_components_near(mesh, faulty))));

    // With flat corners the mesh is seldom better unlined, so if the lined one
    // is valid, a glance will do.
    constexpr double glance = 0.1;
    if (has_flat_corners && lined_evenness < poor_evenness<dim>)
      poor = untangle(mesh, {}, lined_evenness > 0 ? glance : 1);

    if (lined_evenness > 0 && lined_evenness >= least_evenness(poor))
      mesh = std::move(lined);
    else if (least_evenness(poor) <= 0)
      return poor.begin()->second;
    return {};
  }

  template <int dim>
  bool
  has_folded_face(const CurvedMesh<dim> &mesh)
  {
    // No sound face turns by a right angle from one of these points to the
    // next.
    constexpr unsigned int    n_intervals = 4;
    const auto               &points = lobatto_points<dim - 1>(n_intervals);
    const BoundaryShapes<dim> none;
    const MeshChart<dim>      chart(mesh, none);

    std::vector<Tensor<1, dim>> normals(points.size());
    for (const BoundaryFace &face : mesh.boundary_faces)
      for (unsigned int i = 0;
           i < points.size() && !chart.is_straight(face.cell);
           ++i)
        {
          normals[i] = face_normal_at(
            chart, face, face_to_cell_point<dim>(face.face, points[i]));
          const unsigned int neighbor =
            i % (n_intervals + 1) > 0 ? i - 1 : i - (n_intervals + 1);
          if (i > 0 && normals[i] * normals[neighbor] < 0)
            return true;
        }
    return false;
  }

  template bool
  has_folded_face(const CurvedMesh<2> &);
  template bool
  has_folded_face(const CurvedMesh<3> &);
  template std::optional<unsigned int>
  mend_cells(CurvedMesh<2> &, const BoundaryShapes<2> &, unsigned int);
  template std::optional<unsigned int>
  mend_cells(CurvedMesh<3> &, const BoundaryShapes<3> &, unsigned int);
} // namespace comoving
