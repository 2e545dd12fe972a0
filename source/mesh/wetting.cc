#include <comoving/mesh/wetting.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/quadrature_lib.h>

#include <map>

namespace comoving
{
  namespace
  {
    /** The nodes of an edge are the points of the Gauss-Lobatto rule. */
    template <int dim>
    Tensor<1, dim>
    weighted_tangent(const std::vector<Point<dim>> &edge, const unsigned int k)
    {
      static const auto weights = [] {
        std::vector<std::vector<double>> all(2);
        for (unsigned int n = 2; n <= max_degree + 1; ++n)
          all.push_back(QGaussLobatto<1>(n).get_weights());
        return all;
      }();
      const LagrangeBasis &basis = LagrangeBasis::of_degree(edge.size() - 1);
      double               values[max_degree + 1], slopes[max_degree + 1];
      basis.evaluate(basis.points[k], values, slopes);

      Tensor<1, dim> tangent;
      for (unsigned int j = 0; j < edge.size(); ++j)
        tangent += slopes[j] * (edge[j] - edge[0]);
      return weights[edge.size()][k] * tangent;
    }

    /**
     * Calls `visit(edge, node, conormal)` for each node of each contact edge.
     * The conormal is along the wall, away from the domain, and as long as the
     * integral of the node's shape function along the edge.
     */
    template <int dim, typename Visitor>
    void
    for_each_contact(const WallNodes<dim> &walls,
                     const Boundary<dim>  &boundary,
                     const Visitor        &visit)
    {
      std::vector<Point<dim>> points;
      for (const auto &edge : walls.contact_edges)
        {
          points.clear();
          for (const unsigned int k : edge.nodes)
            points.push_back(
              boundary.surface().nodes[walls.nodes[k].on_moving]);
          for (unsigned int k = 0; k < points.size(); ++k)
            {
              const unsigned int   i = walls.nodes[edge.nodes[k]].on_moving;
              const Tensor<1, dim> normal =
                walls.wall->sheets[edge.sheet].foot(points[k]).normal;
              Tensor<1, dim> conormal;
              if constexpr (dim == 2)
                conormal =
                  boundary.circumference(points[k]) * cross_product_2d(normal);
              else
                conormal =
                  cross_product_3d(weighted_tangent(points, k), normal);
              visit(edge,
                    i,
                    conormal * boundary.normals()[i] < 0 ? -conormal :
                                                           conormal);
            }
        }
    }

    /** Calls `visit(i, j)` for each of the @p contacts i, and each node j of
     * its faces that is none. */
    template <int dim, typename Visitor>
    void
    for_each_inner_neighbour(const Surface<dim>              &surface,
                             const std::vector<unsigned int> &contacts,
                             const Visitor                   &visit)
    {
      std::vector<bool> is_contact(surface.nodes.size());
      for (const unsigned int i : contacts)
        is_contact[i] = true;
      for (unsigned int f = 0; f < surface.n_faces(); ++f)
        for (const unsigned int i : surface.face(f))
          if (is_contact[i])
            for (const unsigned int j : surface.face(f))
              if (!is_contact[j])
                visit(i, j);
    }
  } // namespace

  template <int dim>
  std::vector<unsigned int>
  Wetting<dim>::contact_nodes() const
  {
    std::vector<unsigned int> nodes;
    for (const auto &node : walls.nodes)
      if (node.is_contact())
        nodes.push_back(node.on_moving);
    return nodes;
  }

  template <int dim>
  void
  Wetting<dim>::extrapolate(const Boundary<dim>             &boundary,
                            const std::vector<unsigned int> &nodes,
                            std::vector<double>             &load) const
  {
    if (nodes.empty())
      return;

    struct Neighbours
    {
      double load = 0, weight = 0;
    };
    std::map<unsigned int, Neighbours> sums;
    for_each_inner_neighbour(boundary.surface(),
                             contact_nodes(),
                             [&](const unsigned int i, const unsigned int j) {
                               sums[i].load += load[j];
                               sums[i].weight += boundary.weights()[j];
                             });
    for (const unsigned int i : nodes)
      {
        const Neighbours &sum = sums[i];
        load[i] =
          sum.weight > 0 ? boundary.weights()[i] * sum.load / sum.weight : 0;
      }
  }

  template <int dim>
  void
  Wetting<dim>::apply(const Boundary<dim>         &boundary,
                      std::vector<Tensor<1, dim>> &load) const
  {
    AssertDimension(load.size(), boundary.n_nodes());
    const auto &normals = boundary.normals();

    if (angle)
      for_each_contact(
        walls,
        boundary,
        [&](const auto           &edge,
            const unsigned int    i,
            const Tensor<1, dim> &conormal) {
          load[i] -=
            std::cos(angle(boundary.surface().nodes[i], edge.group)) * conormal;
        });

    std::vector<double> scalars;
    for (unsigned int i = 0; i < load.size(); ++i)
      scalars.push_back(normals[i] * load[i]);
    for (const auto &node : walls.nodes)
      if (node.is_contact() && !node.is_pinned())
        {
          const Tensor<1, dim> along = node.freedom * normals[node.on_moving];
          scalars[node.on_moving] =
            along * load[node.on_moving] / along.norm_square();
        }
    extrapolate(boundary, walls.pinned, scalars);
    for (const unsigned int i : contact_nodes())
      load[i] = scalars[i] / normals[i].norm_square() * normals[i];
  }

  template <int dim>
  std::map<unsigned int, double>
  Wetting<dim>::stiffness(const Boundary<dim> &boundary) const
  {
    const Surface<dim> &surface     = boundary.surface();
    const auto          unit_normal = [&](const unsigned int i) {
      return boundary.normals()[i] / boundary.normals()[i].norm();
    };

    // Sums over the inner nodes of a contact node's faces.
    struct Inside
    {
      Tensor<1, dim> offset;
      double         turn = 0, square = 0;
    };
    std::map<unsigned int, Inside> insides;
    for_each_inner_neighbour(surface,
                             contact_nodes(),
                             [&](const unsigned int i, const unsigned int j) {
                               const Tensor<1, dim> offset =
                                 surface.nodes[i] - surface.nodes[j];
                               Inside &inside = insides[i];
                               inside.offset += offset;
                               inside.turn +=
                                 (unit_normal(i) - unit_normal(j)) * offset;
                               inside.square += offset.norm_square();
                             });

    std::map<unsigned int, double> result;
    for_each_contact(
      walls,
      boundary,
      [&](const auto           &edge,
          const unsigned int    i,
          const Tensor<1, dim> &conormal) {
        const Inside &inside = insides[i];
        if (inside.square == 0)
          return;

        // The differences look back, as data need only be valid in the domain.
        constexpr double     relative_step = 1e-2;
        const double         step    = relative_step * std::sqrt(inside.square);
        const Tensor<1, dim> forward = conormal / conormal.norm();
        const Sheet<dim>    &sheet   = walls.wall->sheets[edge.sheet];
        const auto           here    = sheet.foot(surface.nodes[i]),
                   behind    = sheet.foot(surface.nodes[i] - step * forward);
        const double outward = std::copysign(1., here.normal * inside.offset);
        const double wall_turn =
          -(outward * here.normal * behind.normal) * (behind.normal * forward);
        const double change = angle ? angle(here.position, edge.group) -
                                        angle(behind.position, edge.group) :
                                      0;

        const double sine   = forward * unit_normal(i),
                     cosine = -outward * here.normal * unit_normal(i);
        const double slope =
          ((change - wall_turn) / step - cosine * inside.turn / inside.square) /
          sine;
        if (slope > 0)
          result[i] += slope * conormal.norm();
      });
    return result;
  }

  template struct Wetting<2>;
  template struct Wetting<3>;
} // namespace comoving
