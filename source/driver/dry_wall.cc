#include <comoving/driver/dry_wall.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  namespace
  {
    /** Whether a @p gap at a node is only the wedge at a contact line. */
    template <int dim>
    bool
    is_wedge(const MovingMesh<dim> &mesh,
             const Point<dim>      &place,
             const double           gap)
    {
      // The slope of a contact angle of one degree.
      constexpr double least_slope = 0.017;
      const auto      &nodes       = mesh.walls()->nodes;
      return std::any_of(nodes.begin(), nodes.end(), [&](const auto &node) {
        return node.is_contact() &&
               least_slope *
                   place.distance(
                     mesh.plane_boundary().surface().nodes[node.on_moving]) <=
                 gap;
      });
    }

    /** The foot on a curved wall is dear, so this remembers a ball that is
     * clear of it. */
    template <int dim>
    struct DrySearch
    {
      /** The nearest point of the wall, or perhaps none if that is beyond the
       * @p reach. */
      std::optional<Point<dim>>
      within(const Point<dim> &point, const double reach)
      {
        if (point.distance(center) + reach < clearance)
          return {};
        const auto foot = walls->nearest_dry(point);
        center          = point;
        clearance       = foot ? point.distance(*foot) : 0;
        return foot;
      }

      const WallNodes<dim> *walls;
      Point<dim>            center    = {};
      double                clearance = 0;
    };
  } // namespace

  template <int dim>
  std::optional<Contact<dim>>
  gap_to_dry_wall(const MovingMesh<dim> &mesh, double max_gap)
  {
    std::optional<Contact<dim>> narrowest;
    DrySearch<dim>              search{mesh.walls()};
    if (mesh.walls())
      for (const Point<dim> &node : mesh.plane_boundary().surface().nodes)
        if (const auto foot = search.within(node, max_gap))
          if (const double gap = node.distance(*foot);
              gap < max_gap && !is_wedge(mesh, node, gap))
            {
              max_gap   = gap;
              narrowest = {*foot, gap, true, false};
            }
    return narrowest;
  }

  template <int dim>
  std::optional<Point<dim>>
  crossing_of_dry_wall(const MovingMesh<dim>         &mesh,
                       const std::vector<Point<dim>> &old_places)
  {
    const WallNodes<dim> *walls = mesh.walls();
    if (walls == nullptr)
      return {};
    const std::vector<Point<dim>> &places =
      mesh.plane_boundary().surface().nodes;
    AssertDimension(old_places.size(), places.size());
    DrySearch<dim> search{walls};

    for (std::size_t i = 0; i < places.size(); ++i)
      {
        const double stride   = places[i].distance(old_places[i]);
        const auto   old_foot = search.within(old_places[i], stride);
        if (!old_foot || old_places[i].distance(*old_foot) > stride ||
            old_places[i].distance(*old_foot) <= walls->wall->round_off)
          continue;
        const Point<dim> foot =
          walls->nearest_dry(places[i]).value_or(*old_foot);
        const Tensor<1, dim> before = old_places[i] - *old_foot,
                             after  = places[i] - foot;
        // Between two walls the offsets flip too, but neither end is behind the
        // other's wall.
        if (before * after < 0 && (*old_foot - places[i]) * before > 0 &&
            (foot - old_places[i]) * after > 0)
          return foot;
      }
    return {};
  }

  template <int dim>
  std::optional<Point<dim>>
  flat_contact(const MovingMesh<dim> &mesh)
  {
    // The sine of five degrees, at which no cell fits in.
    constexpr double least_sine = 0.087;
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (node.is_contact() && !node.is_pinned() &&
            (node.freedom * mesh.plane_boundary().normals()[node.on_moving])
                .norm() < least_sine)
          return mesh.plane_boundary().surface().nodes[node.on_moving];
    return {};
  }

  template std::optional<Contact<2>>
  gap_to_dry_wall(const MovingMesh<2> &, double);
  template std::optional<Contact<3>>
  gap_to_dry_wall(const MovingMesh<3> &, double);
  template std::optional<Point<2>>
  crossing_of_dry_wall(const MovingMesh<2> &, const std::vector<Point<2>> &);
  template std::optional<Point<3>>
  crossing_of_dry_wall(const MovingMesh<3> &, const std::vector<Point<3>> &);
  template std::optional<Point<2>>
  flat_contact(const MovingMesh<2> &);
  template std::optional<Point<3>>
  flat_contact(const MovingMesh<3> &);
} // namespace comoving
