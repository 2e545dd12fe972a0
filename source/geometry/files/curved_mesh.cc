#include <comoving/geometry/files/curved_mesh.h>
#include <comoving/geometry/lagrange_basis.h>

#include <algorithm>

namespace comoving
{
  template <int dim>
  void
  CurvedMesh<dim>::add_cell(const Cell                        &cell,
                            const std::vector<Tensor<1, dim>> &bend)
  {
    cells.push_back(cell);
    bend_of_cell.push_back(bend.empty() ? straight :
                                          bends.size() / nodes_per_cell());
    bends.insert(bends.end(), bend.begin(), bend.end());
  }

  template <int dim>
  void
  CurvedMesh<dim>::reorder(const unsigned int cell, const Cell &reordered)
  {
    const Cell old = cells[cell];
    cells[cell]    = reordered;
    if (bend_of_cell[cell] == straight || old == reordered)
      return;

    // The old index of a node is an affine function of its new coordinates.
    const int  p           = degree;
    const auto old_node_at = [&](const unsigned int new_corner) {
      const auto corner =
        std::find(old.begin(), old.end(), reordered[new_corner]) - old.begin();
      int node = 0;
      for (int d = 0, stride = 1; d < dim; ++d, stride *= p + 1)
        node += ((corner >> d) & 1) * p * stride;
      return node;
    };
    const int            origin = old_node_at(0);
    std::array<int, dim> strides;
    for (int d = 0; d < dim; ++d)
      strides[d] = (old_node_at(1U << d) - origin) / p;

    Tensor<1, dim> *const values =
      &bends[std::size_t(bend_of_cell[cell]) * nodes_per_cell()];
    const std::vector<Tensor<1, dim>> before(values, values + nodes_per_cell());
    for (unsigned int i = 0; i < before.size(); ++i)
      {
        int node = origin;
        for (int d = 0, rest = i; d < dim; ++d, rest /= p + 1)
          node += rest % (p + 1) * strides[d];
        values[i] = before[node];
      }
  }

  template <int dim>
  Tensor<1, dim>
  CurvedMesh<dim>::bend(const unsigned int cell,
                        const Point<dim>  &unit_point) const
  {
    Tensor<1, dim> sum;
    if (bend_of_cell[cell] == straight)
      return sum;

    // In 2D the third direction has the one shape function 1.
    double               weights[3][max_degree + 1] = {{}, {}, {1}};
    const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
    for (int d = 0; d < dim; ++d)
      basis.evaluate(unit_point[d], weights[d]);

    const Tensor<1, dim> *value =
      &bends[std::size_t(bend_of_cell[cell]) * nodes_per_cell()];
    for (unsigned int k = 0; k <= (dim == 3 ? degree : 0); ++k)
      for (unsigned int j = 0; j <= degree; ++j, value += degree + 1)
        if (const double weight = weights[1][j] * weights[2][k]; weight != 0)
          for (unsigned int i = 0; i <= degree; ++i)
            sum += (weight * weights[0][i]) * value[i];
    return sum;
  }

  template <int dim>
  Point<dim>
  CurvedMesh<dim>::position(const unsigned int cell,
                            const Point<dim>  &unit_point) const
  {
    Point<dim> point(bend(cell, unit_point));
    for (unsigned int v = 0; v < n_corners; ++v)
      point += corner_weight(v, unit_point) * vertices[cells[cell][v]];
    return point;
  }

  template <int dim>
  Point<dim>
  CurvedMesh<dim>::center(const unsigned int cell) const
  {
    Point<dim> sum;
    for (const unsigned int vertex : cells[cell])
      sum += vertices[vertex];
    return sum / n_corners;
  }

  template <int dim>
  auto
  CurvedMesh<dim>::face_vertices(const unsigned int cell,
                                 const unsigned int face) const
    -> std::array<unsigned int, n_corners / 2>
  {
    std::array<unsigned int, n_corners / 2> result;
    for (unsigned int v = 0; v < result.size(); ++v)
      {
        Point<dim - 1> on_face;
        for (int d = 0; d < dim - 1; ++d)
          on_face[d] = (v >> d) & 1U;
        const Point<dim> in_cell = face_to_cell_point<dim>(face, on_face);
        unsigned int     corner  = 0;
        for (int d = 0; d < dim; ++d)
          corner |= (in_cell[d] == 1 ? 1U : 0U) << d;
        result[v] = cells[cell][corner];
      }
    return result;
  }

  template <int dim>
  Point<dim>
  CurvedMesh<dim>::face_center(const BoundaryFace &face) const
  {
    Point<dim> middle;
    for (int d = 0; d < dim; ++d)
      middle[d] = 0.5;
    middle[face.face / 2] = face.face % 2;
    return position(face.cell, middle);
  }

  template <int dim>
  std::vector<Point<dim>>
  lobatto_points(const unsigned int degree)
  {
    const std::vector<double> &line = LagrangeBasis::of_degree(degree).points;
    std::vector<Point<dim>>    points(1);
    for (int d = 0; d < dim; ++d)
      {
        const std::size_t n = points.size();
        for (std::size_t i = n; i < n * line.size(); ++i)
          {
            Point<dim> point = points[i % n];
            point[d]         = line[i / n];
            points.push_back(point);
          }
      }
    return points;
  }

  template struct CurvedMesh<2>;
  template struct CurvedMesh<3>;
  template std::vector<Point<1>>
  lobatto_points(unsigned int);
  template std::vector<Point<2>>
  lobatto_points(unsigned int);
  template std::vector<Point<3>>
  lobatto_points(unsigned int);
} // namespace comoving
