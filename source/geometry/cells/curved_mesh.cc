#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/numerics/unit_cell.h>

#include <algorithm>
#include <utility>

namespace comoving
{
  Surface<2>
  open_curve(const unsigned int degree, std::vector<Point<2>> nodes)
  {
    Assert(nodes.size() > degree && (nodes.size() - 1) % degree == 0,
           ExcMessage("The nodes do not make whole faces."));
    Surface<2> curve{degree, std::move(nodes), {}, {}};
    curve.groups.resize((curve.nodes.size() - 1) / degree);
    for (unsigned int i = 0; i < curve.n_faces() * (degree + 1); ++i)
      curve.face_nodes.push_back(i - i / (degree + 1));
    return curve;
  }

  Point<2>
  point_along(const Surface<2> &curve, const double u)
  {
    if (u >= 1)
      return curve.nodes.back();
    const unsigned int face = std::max(u, 0.) * curve.n_faces();
    return curve.evaluate(face, Point<1>(u * curve.n_faces() - face)).position;
  }

  template <int dim>
  void
  CurvedMesh<dim>::add_cell(const Cell                        &cell,
                            const std::vector<Tensor<1, dim>> &bend)
  {
    Assert(bend.empty() || bend.size() == lobatto_points<dim>(degree).size(),
           ExcMessage("The bend is of another degree."));
    this->cells.push_back(cell);
    bend_of_cell.push_back(bend.empty() ? straight :
                                          bends.size() / bend.size());
    bends.insert(bends.end(), bend.begin(), bend.end());
  }

  template <int dim>
  void
  CurvedMesh<dim>::add_second_phase(const CurvedMesh &second)
  {
    AssertDimension(second.degree, degree);
    for (const BoundaryFace &face : second.boundary_faces)
      this->boundary_faces.push_back(
        {face.cell + static_cast<unsigned int>(this->cells.size()),
         face.face,
         face.tag,
         1});
    traced_edges.insert(traced_edges.end(),
                        second.traced_edges.begin(),
                        second.traced_edges.end());

    const std::size_t n = lobatto_points<dim>(degree).size();
    for (unsigned int c = 0; c < second.cells.size(); ++c)
      {
        Cell cell = second.cells[c];
        for (unsigned int &vertex : cell)
          vertex += this->vertices.size();
        if (!second.is_bent(c))
          add_cell(cell);
        else
          {
            const Tensor<1, dim> *bend =
              &second.bends[second.bend_of_cell[c] * n];
            add_cell(cell, {bend, bend + n});
          }
      }
    this->vertices.insert(
      this->vertices.end(), second.vertices.begin(), second.vertices.end());
  }

  template <int dim>
  void
  CurvedMesh<dim>::reorder(const unsigned int cell, const Cell &reordered)
  {
    const Cell old = std::exchange(this->cells[cell], reordered);
    Assert(std::is_permutation(old.begin(), old.end(), reordered.begin()),
           ExcMessage("These are other vertices."));
    if (!is_bent(cell) || old == reordered)
      return;

    // The old index of a node is an affine function of its new coordinates.
    const int  p           = degree;
    const auto old_node_at = [&](const unsigned int new_corner) -> int {
      return node_at_corner(
        std::find(old.begin(), old.end(), reordered[new_corner]) - old.begin(),
        degree);
    };
    const int            origin = old_node_at(0);
    std::array<int, dim> strides;
    for (int d = 0; d < dim; ++d)
      strides[d] = (old_node_at(1U << d) - origin) / p;

    const std::size_t                 n = lobatto_points<dim>(degree).size();
    Tensor<1, dim> *const             values = &bends[bend_of_cell[cell] * n];
    const std::vector<Tensor<1, dim>> before(values, values + n);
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
    if (!is_bent(cell))
      return sum;

    // In 2D the third direction has the one shape function 1.
    double               weights[3][max_degree + 1] = {{}, {}, {1}};
    const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
    for (int d = 0; d < dim; ++d)
      basis.evaluate(unit_point[d], weights[d]);

    const Tensor<1, dim> *value =
      &bends[bend_of_cell[cell] * lobatto_points<dim>(degree).size()];
    for (unsigned int k = 0; k <= (dim == 3 ? degree : 0); ++k)
      for (unsigned int j = 0; j <= degree; ++j, value += degree + 1)
        if (const double weight = weights[1][j] * weights[2][k]; weight != 0)
          for (unsigned int i = 0; i <= degree; ++i)
            sum += (weight * weights[0][i]) * value[i];
    return sum;
  }

  template struct CurvedMesh<2>;
  template struct CurvedMesh<3>;
} // namespace comoving
