#include <comoving/geometry/cells/straight_mesh.h>
#include <comoving/numerics/connected.h>
#include <comoving/numerics/unit_cell.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    template <int dim>
    std::vector<unsigned int>
    parts_of_cells(const StraightMesh<dim> &mesh)
    {
      return label_connected(
        mesh.cells.size(), mesh.vertices.size(), [&](const unsigned int cell) {
          return mesh.cells[cell];
        });
    }
  } // namespace

  template <int dim>
  auto
  StraightMesh<dim>::face_vertices(const BoundaryFace &face) const
    -> std::array<unsigned int, n_corners / 2>
  {
    AssertIndexRange(face.cell, cells.size());
    std::array<unsigned int, n_corners / 2> result;
    for (unsigned int v = 0; v < result.size(); ++v)
      {
        const Point<dim> in_cell =
          face_to_cell_point<dim>(face.face, lobatto_points<dim - 1>(1)[v]);
        unsigned int corner = 0;
        for (int d = 0; d < dim; ++d)
          corner |= (in_cell[d] == 1 ? 1U : 0U) << d;
        result[v] = cells[face.cell][corner];
      }
    return result;
  }

  template <int dim>
  Point<dim>
  StraightMesh<dim>::straight_position(const unsigned int cell,
                                       const Point<dim>  &unit_point) const
  {
    AssertIndexRange(cell, cells.size());
    Point<dim> point;
    for (unsigned int v = 0; v < n_corners; ++v)
      point += corner_weight(v, unit_point) * vertices[cells[cell][v]];
    return point;
  }

  template <int dim>
  std::vector<double>
  StraightMesh<dim>::edge_lengths() const
  {
    std::vector<double> lengths;
    for (const Cell &cell : cells)
      for (unsigned int v = 0; v < n_corners; ++v)
        for (unsigned int bit = 1; bit < n_corners; bit *= 2)
          if ((v & bit) == 0)
            lengths.push_back(
              vertices[cell[v]].distance(vertices[cell[v | bit]]));
    std::sort(lengths.begin(), lengths.end());
    return lengths;
  }

  template <int dim>
  double
  StraightMesh<dim>::median_edge_length() const
  {
    Assert(!cells.empty(), ExcEmptyObject());
    const std::vector<double> lengths = edge_lengths();
    return lengths[lengths.size() / 2];
  }

  template <int dim>
  double
  StraightMesh<dim>::n_fine_cells() const
  {
    return std::ldexp(cells.size(), dim * n_refinements);
  }

  template <int dim>
  std::vector<unsigned int>
  StraightMesh<dim>::boundary_components() const
  {
    return label_connected(
      boundary_faces.size(), vertices.size(), [&](const unsigned int f) {
        return face_vertices(boundary_faces[f]);
      });
  }

  template <int dim>
  bool
  StraightMesh<dim>::has_both_sides() const
  {
    return std::any_of(boundary_faces.begin(),
                       boundary_faces.end(),
                       [](const BoundaryFace &face) { return face.phase > 0; });
  }

  template <int dim>
  std::vector<unsigned int>
  StraightMesh<dim>::cell_phases() const
  {
    std::vector<unsigned int> phase_of_part(cells.size());
    if (!has_both_sides())
      return phase_of_part;

    std::vector<unsigned int> labels = parts_of_cells(*this);
    for (const BoundaryFace &face : boundary_faces)
      phase_of_part[labels[face.cell]] = face.phase;
    for (unsigned int &label : labels)
      label = phase_of_part[label];
    return labels;
  }

  template <int dim>
  std::optional<Point<dim>>
  StraightMesh<dim>::find_part_without_moving_boundary() const
  {
    const std::vector<unsigned int> parts = parts_of_cells(*this);
    std::vector<bool>               can_move(cells.size());
    for (const BoundaryFace &face : boundary_faces)
      if (face.tag.moves())
        can_move[parts[face.cell]] = true;
    for (const BoundaryFace &face : boundary_faces)
      if (!can_move[parts[face.cell]])
        return vertices[face_vertices(face)[0]];
    return {};
  }

  template struct StraightMesh<2>;
  template struct StraightMesh<3>;
} // namespace comoving
