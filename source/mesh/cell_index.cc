#include <comoving/mesh/cell_index.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    Point<dim>
    node_of(const MovingMesh<dim> &mesh,
            const unsigned int     cell,
            const unsigned int     i)
    {
      Point<dim> point;
      for (int d = 0; d < dim; ++d)
        point[d] = mesh.positions().local_element(
          dim * mesh.space().nodes_of(cell)[i] + d);
      return point;
    }

    /** The position at a unit point, and its derivatives row by row. */
    template <int dim>
    std::pair<Point<dim>, Tensor<2, dim>>
    map_of(const MovingMesh<dim> &mesh,
           const unsigned int     cell,
           const Point<dim>      &unit)
    {
      const unsigned int p                                    = mesh.degree();
      double             values[3][max_degree + 1]            = {{}, {}, {1}},
                                    slopes[3][max_degree + 1] = {};
      for (int d = 0; d < dim; ++d)
        LagrangeBasis::of_degree(p).evaluate(unit[d], values[d], slopes[d]);

      const double       *positions = mesh.positions().begin();
      const unsigned int *node      = mesh.space().nodes_of(cell);
      Point<dim>          position;
      Tensor<2, dim>      tangents;
      for (unsigned int k = 0; k <= (dim == 3 ? p : 0); ++k)
        for (unsigned int j = 0; j <= p; ++j)
          {
            Tensor<1, dim> row, along;
            for (unsigned int i = 0; i <= p; ++i, ++node)
              for (int d = 0; d < dim; ++d)
                {
                  row[d] += values[0][i] * positions[dim * *node + d];
                  along[d] += slopes[0][i] * positions[dim * *node + d];
                }
            position += values[1][j] * values[2][k] * row;
            tangents[0] += values[1][j] * values[2][k] * along;
            tangents[1] += slopes[1][j] * values[2][k] * row;
            if constexpr (dim == 3)
              tangents[2] += values[1][j] * slopes[2][k] * row;
          }
      return {position, tangents};
    }
  } // namespace

  template <int dim>
  CellIndex<dim>::CellIndex(const MovingMesh<dim>            &mesh,
                            const std::optional<unsigned int> phase)
    : mesh(mesh)
  {
    const NodalSpace<dim> &space = mesh.space();
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      if (!phase || space.forest.phase_of(cell) == *phase)
        {
          Box<dim> own;
          for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
            own.include(node_of(mesh, cell, i));
          cells.push_back(cell);
          items.push_back({own});
          box.include(own);
        }
    tree = BoxTree<dim>(items);
  }

  template <int dim>
  auto
  CellIndex<dim>::place_in(const unsigned int cell,
                           const Point<dim>  &point) const -> Place
  {
    constexpr int most_iterations = 20;
    // The next step would be of about the square of this.
    constexpr double settled = 1e-7;

    Place place{cell, unit_center<dim>()};
    for (int n = 0; n < most_iterations; ++n)
      {
        const auto [here, tangents] = map_of(mesh, cell, place.unit_point);
        const Tensor<1, dim> step   = (point - here) * invert(tangents);
        const Point<dim>     last   = place.unit_point;
        for (int d = 0; d < dim; ++d)
          place.unit_point[d] = std::clamp(last[d] + step[d], 0., 1.);
        place.miss =
          point.distance(here + (place.unit_point - last) * tangents);
        if (place.unit_point.distance(last) < settled)
          return place;
      }
    place.miss = point.distance(map_of(mesh, cell, place.unit_point).first);
    return place;
  }

  template <int dim>
  auto
  CellIndex<dim>::find(const Point<dim> &point, double reach) const -> Place
  {
    // A curved side may leave the box around the nodes.
    constexpr double bulge = 0.1, round_off = 1e-12;
    Place            best;
    tree.search(
      {point, point}, reach, [&](const unsigned int k, const double distance) {
        const double size = items[k].box.diagonal();
        if (distance > best.miss + bulge * size)
          return;
        if (const Place place = place_in(cells[k], point);
            place.miss < best.miss)
          {
            best      = place;
            best.size = size;
            reach     = place.miss < round_off * size ?
                          0 :
                          std::min(reach, place.miss + bulge * size);
          }
      });
    return best;
  }

  template <int dim>
  std::vector<double>
  CellIndex<dim>::shape_values(const Place &place) const
  {
    const unsigned int n                         = mesh.degree() + 1;
    double             values[3][max_degree + 1] = {{}, {}, {1}};
    for (int d = 0; d < dim; ++d)
      LagrangeBasis::of_degree(mesh.degree())
        .evaluate(place.unit_point[d], values[d]);

    std::vector<double> result;
    result.reserve(mesh.space().nodes_per_cell);
    for (unsigned int k = 0; k < (dim == 3 ? n : 1); ++k)
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          result.push_back(values[0][i] * values[1][j] * values[2][k]);
    return result;
  }

  template class CellIndex<2>;
  template class CellIndex<3>;
} // namespace comoving
