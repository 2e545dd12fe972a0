#include <comoving/mesh/wall_nodes.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/symmetric_tensor.h>

#include <map>
#include <set>

namespace comoving
{
  namespace
  {
    /** Below this sine of their angle, two sheets do not make an edge. */
    constexpr double least_sine_of_edge = 0.1;

    /** For each node of @p fixed, the same node of @p moving, or none. */
    template <int dim>
    std::vector<unsigned int>
    shared_nodes(const Surface<dim> &moving, const Surface<dim> &fixed)
    {
      // Both have a node's position from the same place, to the last bit.
      const auto key = [](const Point<dim> &x) {
        return std::tuple(x[0], x[1], x[dim - 1]);
      };
      std::map<std::tuple<double, double, double>, unsigned int> places;
      for (unsigned int i = 0; i < moving.nodes.size(); ++i)
        places[key(moving.nodes[i])] = i;

      std::vector<unsigned int> shared(fixed.nodes.size(),
                                       numbers::invalid_unsigned_int);
      for (unsigned int i = 0; i < fixed.nodes.size(); ++i)
        if (const auto same = places.find(key(fixed.nodes[i]));
            same != places.end())
          shared[i] = same->second;
      return shared;
    }

    /** The local nodes along each side of a face. */
    template <int dim>
    std::vector<std::vector<unsigned int>>
    sides_of_face(const unsigned int p)
    {
      if (dim == 2)
        return {{0}, {p}};
      std::vector<std::vector<unsigned int>> sides(4);
      for (unsigned int k = 0; k <= p; ++k)
        {
          sides[0].push_back(k);
          sides[1].push_back(k + p * (p + 1));
          sides[2].push_back(k * (p + 1));
          sides[3].push_back(k * (p + 1) + p);
        }
      return sides;
    }

    /** At each node, a side of a face there whose nodes all have two sheets. */
    template <int dim>
    std::vector<Tensor<1, dim>>
    seams_of(const Surface<dim>                        &fixed,
             const std::vector<std::set<unsigned int>> &sheets)
    {
      std::vector<Tensor<1, dim>> seams(fixed.nodes.size());
      const auto                  sides = sides_of_face<dim>(fixed.degree);
      for (unsigned int f = 0; f < fixed.n_faces() && dim == 3; ++f)
        for (const std::vector<unsigned int> &side : sides)
          for (unsigned int k = 0; k < side.size(); ++k)
            {
              const unsigned int own = fixed.face(f)[side[k]];
              const unsigned int other =
                fixed.face(f)[side[k == 0 ? 1 : k - 1]];
              if (sheets[own].size() == 2 &&
                  std::includes(sheets[other].begin(),
                                sheets[other].end(),
                                sheets[own].begin(),
                                sheets[own].end()))
                seams[own] = fixed.nodes[other] - fixed.nodes[own];
            }
      return seams;
    }
  } // namespace

  template <int dim>
  WallNodes<dim>::WallNodes(std::shared_ptr<const Wall<dim>> true_wall,
                            const Surface<dim>              &moving,
                            const Surface<dim>              &fixed,
                            const std::vector<unsigned int> &phases)
    : wall(std::move(true_wall))
    , is_touched(wall->sheets.size())
  {
    if (rim_vertices(moving).empty())
      return;

    const std::vector<unsigned int>      shared = shared_nodes(moving, fixed);
    std::vector<std::set<unsigned int>>  sheets(fixed.nodes.size());
    std::vector<std::set<bool>>          conditions(fixed.nodes.size());
    std::map<unsigned int, unsigned int> copies;
    for (unsigned int f = 0; f < fixed.n_faces(); ++f)
      {
        const auto center = fixed.evaluate(f, unit_center<dim - 1>());
        const auto area   = center.area_vector();
        const bool condition =
          wall->condition && wall->condition(center.position,
                                             area / area.norm(),
                                             fixed.groups[f]) != 0;
        const unsigned int sheet = sheet_of_face.emplace_back(wall->sheet_at(
          {center.position,
           fixed.nodes[fixed.face(f)[0]],
           fixed.nodes[fixed.face(f)[fixed.nodes_per_face() - 1]]},
          fixed.groups[f]));
        for (const unsigned int i : fixed.face(f))
          {
            sheets[i].insert(sheet);
            conditions[i].insert(condition && sheet != wall->axis);
            if (shared[i] != numbers::invalid_unsigned_int)
              {
                is_touched[sheet] = true;
                if (phases[f] > 0)
                  copies[i] = shared[i];
              }
          }
      }

    const std::vector<Tensor<1, dim>> seams = seams_of(fixed, sheets);
    for (unsigned int i = 0; i < fixed.nodes.size(); ++i)
      {
        if (copies.count(i) > 0)
          continue;
        Node node{
          i, shared[i], {sheets[i].begin(), sheets[i].end()}, seams[i], {}, {}};
        const bool slides =
          conditions[i].size() == 1 && !is_at_corner(node, fixed.nodes[i]) &&
          std::all_of(sheets[i].begin(),
                      sheets[i].end(),
                      [&](const auto sheet) { return is_touched[sheet]; });
        if (slides)
          node.freedom = unit_symmetric_tensor<dim>();
        else if (node.is_contact())
          pinned.push_back(node.on_moving);
        else
          continue;
        for (const unsigned int sheet : node.sheets)
          are_on_planes = are_on_planes && wall->sheets[sheet].is_plane;
        nodes.push_back(std::move(node));
      }
    find_contact_edges(fixed);
    add_copies(copies);
    update(fixed);
  }

  template <int dim>
  void
  WallNodes<dim>::add_copies(const std::map<unsigned int, unsigned int> &pairs)
  {
    std::map<unsigned int, std::size_t> originals;
    for (std::size_t k = 0; k < nodes.size(); ++k)
      originals[nodes[k].on_moving] = k;
    for (const auto &[on_fixed, on_moving] : pairs)
      {
        Node copy     = nodes[originals.at(on_moving)];
        copy.on_fixed = on_fixed;
        copy.is_copy  = true;
        nodes.push_back(std::move(copy));
      }
  }

  template <int dim>
  bool
  WallNodes<dim>::is_at_corner(const Node &node, const Point<dim> &place) const
  {
    if (node.sheets.size() > 1)
      return node.seam.norm_square() == 0;
    if (dim == 3 || !node.is_contact())
      return false;

    const Sheet<dim> &sheet   = wall->sheets[node.sheets[0]];
    const double      arc     = sheet.foot(place).arc;
    const bool        is_last = arc > sheet.length / 2;
    return !sheet.is_closed &&
           wall->end_of(node.sheets[0], is_last).neighbour &&
           std::abs(arc - (is_last ? sheet.length : 0)) <= wall->round_off;
  }

  template <int dim>
  void
  WallNodes<dim>::find_contact_edges(const Surface<dim> &fixed)
  {
    std::map<unsigned int, unsigned int> contacts;
    for (unsigned int k = 0; k < nodes.size(); ++k)
      if (nodes[k].is_contact() && !is_on_axis(nodes[k]))
        contacts[nodes[k].on_fixed] = k;

    const auto sides = sides_of_face<dim>(fixed.degree);
    for (unsigned int f = 0; f < fixed.n_faces(); ++f)
      for (const std::vector<unsigned int> &side : sides)
        {
          ContactEdge edge{sheet_of_face[f], fixed.groups[f], {}};
          for (const unsigned int local : side)
            if (const auto found = contacts.find(fixed.face(f)[local]);
                found != contacts.end())
              edge.nodes.push_back(found->second);
          if (edge.nodes.size() == side.size())
            contact_edges.push_back(std::move(edge));
        }

    // At degree 1, a side between two wall faces may join two contact nodes.
    std::map<std::pair<unsigned int, unsigned int>, unsigned int> n_faces;
    const auto                                                    ends =
      [](const ContactEdge &edge) -> std::pair<unsigned int, unsigned int> {
      return std::minmax(edge.nodes.front(), edge.nodes.back());
    };
    for (const ContactEdge &edge : contact_edges)
      ++n_faces[ends(edge)];
    contact_edges.erase(std::remove_if(contact_edges.begin(),
                                       contact_edges.end(),
                                       [&](const ContactEdge &edge) {
                                         return n_faces[ends(edge)] > 1;
                                       }),
                        contact_edges.end());
  }

  template <int dim>
  void
  WallNodes<dim>::update(const Surface<dim> &fixed)
  {
    for (Node &node : nodes)
      {
        const Point<dim> &place = fixed.nodes[node.on_fixed];
        node.normal = wall->sheets[node.sheets[0]].foot(place).normal;
        if (node.is_pinned())
          continue;
        node.freedom = Tensor<2, dim>(unit_symmetric_tensor<dim>()) -
                       outer_product(node.normal, node.normal);
        if constexpr (dim == 3)
          if (node.sheets.size() == 2)
            {
              Tensor<1, 3> along = cross_product_3d(
                node.normal, wall->sheets[node.sheets[1]].foot(place).normal);
              if (along.norm() < least_sine_of_edge)
                along = node.freedom * node.seam;
              node.freedom = outer_product(along, along) / along.norm_square();
            }
      }
  }

  template <int dim>
  Point<dim>
  WallNodes<dim>::on_wall(const Node &node, Point<dim> point) const
  {
    if (node.is_pinned())
      return point;
    // The point is near the edge of two sheets, and each round gains digits.
    constexpr unsigned int n_rounds_at_edge = 8;
    const unsigned int     n                = node.sheets.size();
    for (unsigned int k = n > 1 ? n * n_rounds_at_edge : 1; k-- > 0;)
      point = wall->sheets[node.sheets[k % n]].foot(point).position;
    return point;
  }

  template <int dim>
  Point<dim>
  WallNodes<dim>::on_wall(const Node           &node,
                          Point<dim>            point,
                          const Tensor<1, dim> &normal) const
  {
    // Newton's method, from an error of the size of the tolerance.
    constexpr unsigned int n_iterations = 2;
    const Tensor<1, dim>   free         = node.freedom * normal;
    for (unsigned int i = 0; i < n_iterations && free.norm_square() > 0; ++i)
      {
        const Tensor<1, dim> shift = on_wall(node, point) - point;
        point += shift - shift * normal / free.norm_square() * free;
      }
    return on_wall(node, point);
  }

  template <int dim>
  std::optional<Point<dim>>
  WallNodes<dim>::nearest_dry(const Point<dim> &point) const
  {
    std::optional<Point<dim>> nearest = wall->nearest(point);
    for (unsigned int s = 0; s < wall->sheets.size(); ++s)
      if (s == wall->axis || (is_touched[s] && wall->sheets[s].is_plane))
        if (!nearest || wall->distance(s, point) < point.distance(*nearest))
          if (const Point<dim> foot = wall->sheets[s].foot(point).position;
              wall->distance(s, foot) <= wall->round_off)
            nearest = foot;
    return nearest;
  }

  template class WallNodes<2>;
  template class WallNodes<3>;
} // namespace comoving
