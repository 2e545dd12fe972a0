#include <comoving/base/format.h>
#include <comoving/driver/corners.h>
#include <comoving/driver/end_shift.h>
#include <comoving/driver/wall_ends.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/shapes/curve.h>

namespace comoving
{
  namespace
  {
    /** In reaches. An end is put so far beyond a corner that it is not caught
     * again. */
    constexpr double head_start = 4;

    /** No cell fits into a narrower wedge. */
    constexpr double least_angle = degrees(3);

    /** More than a shift and a new mesh can change an angle. */
    constexpr double first_doubt = degrees(6);

    /** Where on the way of an end the contact angle is far from what its two
     * ends suggest. */
    template <int dim>
    std::optional<double>
    share_to_feature(const Discretization<dim> &now,
                     const WallNode<dim>       &node,
                     const Point<dim>          &start,
                     const Point<dim>          &end,
                     const double               time,
                     const double               reach)
    {
      const int n = int(start.distance(end) / reach);
      if (n < 2 || !now.model->has_contact_angle() ||
          !now.model->contact_angle.degrees.depends_on_place())
        return {};

      const Sheet<dim> &sheet = now.mesh->walls()->wall->sheets[node.sheets[0]];
      const auto        angle_at = [&](const double share) {
        return now.model->contact_angle.at(
          sheet.foot(start + share * (end - start)).position,
          sheet.group,
          time);
      };
      constexpr double unseen = degrees(0.5);
      const double     first = angle_at(0), last = angle_at(1);
      for (int i = 1; i < n; ++i)
        if (const double share = double(i) / n;
            std::abs(angle_at(share) - first - share * (last - first)) > unseen)
          return share;
      return {};
    }

    Failure
    stop_at_corner(const std::string &event, const std::string &advice)
    {
      return {Status::collision,
              "An end of the moving boundary " + event + ". " + advice};
    }

    /** Moves an end along a @p path, from its start, as far as goes with
     * lowering the angle by @p turn, and at least by @p least_way. */
    void
    dart(std::optional<EditedBoundary<2>>      &moved,
         const MovingMesh<2>                   &mesh,
         const WallNode<2>                     &node,
         const std::function<Point<2>(double)> &path,
         const double                           turn,
         const double                           least_way,
         const double                           reach,
         const std::string                     &event)
    {
      if (!moved)
        moved = {
          mesh.plane_boundary().surface(), mesh.fixed_boundary().surface(), {}};
      constexpr double width_in_reaches = 200;
      const int        n_stages = 1 + int(std::abs(turn) / EndShift::most_turn);
      double           distance = 0;
      for (int stage = 0; stage < n_stages; ++stage)
        {
          EndShift shift(
            moved->moving, node.on_moving, width_in_reaches * reach);
          distance =
            std::max(least_way, distance + shift.way_for(turn / n_stages));
          shift.apply(path(0), path(distance), turn / n_stages);
        }
      // A second phase has a node there too.
      std::vector<Point<2>> &on_wall = moved->fixed.nodes;
      std::replace(on_wall.begin(),
                   on_wall.end(),
                   Point<2>(on_wall[node.on_fixed]),
                   path(distance));
      moved->news += (moved->news.empty() ? "An end " : " An end ") + event +
                     " " + brief(path(0)) + ".";
    }

    /** An end that starts very far from its angle would crush any cells on its
     * way there. */
    void
    ease_start(std::optional<EditedBoundary<2>> &moved,
               const Discretization<2>          &now,
               const WallNode<2>                &node,
               const double                      room,
               const double                      reach)
    {
      constexpr double  most_turn = degrees(65), least_room = 0.05;
      const Surface<2> &curve = now.mesh->plane_boundary().surface();
      if (!now.model->has_contact_angle() || node.is_pinned() ||
          room < least_room * own_scale(curve))
        return;

      const Sheet<2> &sheet = now.mesh->walls()->wall->sheets[node.sheets[0]];
      const Point<2> &place = curve.nodes[node.on_moving];
      const double    goal = now.model->contact_angle.at(place, sheet.group, 0);
      const double    turn = angle_of(*now.mesh, node) - goal;
      const Tensor<1, 2> way = std::copysign(1., turn) *
                               forward_of(*now.mesh, node) *
                               left_of(node.normal);
      if (std::abs(turn) > most_turn && goal > least_angle)
        dart(
          moved,
          *now.mesh,
          node,
          [&](const double distance) {
            return sheet.foot(place + distance * way).position;
          },
          turn,
          0,
          reach,
          "is bent to its angle at");
    }

    /** The angles that an end has on the wet and on the dry sheet of a @p
     * corner, both measured from the wet one. Without a contact angle, a front
     * jumps ahead until it has a right one. */
    std::pair<double, double>
    sliding_angles(const Corner            &corner,
                   const Discretization<2> &now,
                   const double             time,
                   const double             reach)
    {
      if (!now.model->has_contact_angle())
        return {corner.wet_angle,
                std::min(corner.wet_angle, degrees(90) - corner.turn)};
      const auto &angle = now.model->contact_angle;
      return {angle.at(corner.beside(-reach), corner.wet->group, time),
              angle.at(corner.beside(reach), corner.dry->group, time) -
                corner.turn};
    }

    /** 1 to go on to the dry sheet, and -1 to the wet one. */
    int
    way_without_angle(const Corner            &corner,
                      const Discretization<2> &now,
                      const WallNode<2>       &node,
                      const double             time)
    {
      // The flux at a sharper one is singular, or stands still.
      constexpr double most_turn = degrees(30);
      if (time > 0 && std::abs(corner.turn) > most_turn)
        throw stop_at_corner("reaches the corner " + brief(corner.beside(0)) +
                               " of the fixed boundary",
                             "Without surface tension it cannot go round: "
                             "round the corner, set a Surface tension, "
                             "or choose an earlier End time.");
      return (node.is_pinned() ? now.evaluation.load[node.on_moving] > 0 :
                                 corner.is_advancing) ?
               1 :
               -1;
    }
  } // namespace

  template <int dim>
  Corners<dim>::Corners(const SchemeSettings &settings)
    : settings(settings)
  {}

  template <int dim>
  double
  Corners<dim>::reach(const MovingMesh<dim> &mesh) const
  {
    // Moving an end leaves a lasting error of about the square of the distance.
    // Near the round-off of the wall, no cells would fit between it and the
    // corner.
    constexpr double share_of_root = 0.1, least_round_offs = 30;
    return std::max(share_of_root * std::sqrt(settings.tolerance) *
                      mesh.plane_boundary().scale(),
                    least_round_offs * mesh.walls()->wall->round_off);
  }

  template <int dim>
  std::optional<double>
  Corners<dim>::share_to_corner(const Discretization<dim>     &now,
                                const std::vector<Point<dim>> &old_places,
                                const double                   time) const
  {
    const MovingMesh<dim>           &mesh = *now.mesh;
    const std::vector<WallNode<dim>> ends = ends_of(mesh);
    const double                     near = ends.empty() ? 0 : reach(mesh);
    std::optional<double>            share;
    for (const WallNode<dim> &node : ends)
      {
        const Point<dim> &place =
          mesh.plane_boundary().surface().nodes[node.on_moving];
        const double beyond =
          -room_of(*mesh.walls()->wall, node, place, near).distance;
        // The way is not straight, nor the speed even.
        constexpr double  least = 0.1, most = 0.9;
        const Point<dim> &start = old_places[node.on_moving];
        if (const auto own =
              beyond > near ?
                1 - beyond / place.distance(start) :
                share_to_feature(now, node, start, place, time, near))
          share = std::min(share.value_or(1), std::clamp(*own, least, most));
      }
    return share;
  }

  template <int dim>
  void
  Corners<dim>::accept(const MovingMesh<dim>         &mesh,
                       const std::vector<Point<dim>> &old_places,
                       const double                   step_size)
  {
    // The cells between a receding end and its corner must not be crushed in
    // one step.
    constexpr double share_of_room = 0.7;

    // The steps stay short for as long as a disturbance lasts.
    constexpr double fading = 0.97;
    angle_doubt *= fading;
    last_step = step_size;

    const std::vector<WallNode<dim>> ends = ends_of(mesh);
    const double                     near = ends.empty() ? 0 : reach(mesh);
    longest_step = std::numeric_limits<double>::infinity();
    for (const WallNode<dim> &node : ends)
      {
        const auto room = [&](const std::vector<Point<dim>> &places) {
          return room_of(
            *mesh.walls()->wall, node, places[node.on_moving], near);
        };
        const Room before = room(old_places),
                   after  = room(mesh.plane_boundary().surface().nodes);
        if (after.is_last == before.is_last && after.distance > near &&
            after.distance < before.distance && std::isfinite(before.distance))
          longest_step = std::min(longest_step,
                                  share_of_room * step_size * after.distance /
                                    (before.distance - after.distance));
      }
  }

  template <int dim>
  bool
  Corners<dim>::lets_go(const unsigned int end,
                        const double       excess,
                        const double       margin)
  {
    const auto [entry, is_first] = pins.try_emplace(end, Pin{excess, 1});
    Pin         &pin             = entry->second;
    const double growth          = excess - std::exchange(pin.excess, excess);

    // The disturbance of a shift rises for a few steps, and then fades for
    // long.
    if (growth < 0)
      pin.share_of_doubt /= 2;
    const double left = margin + pin.share_of_doubt * angle_doubt - excess;
    if (growth > 0 && left > 0)
      longest_step =
        std::min(longest_step, last_step * (left + margin) / growth);
    return excess > first_doubt ||
           (left <= 0 && (is_first ? angle_doubt == 0 : growth > 0));
  }

  template <int dim>
  std::optional<EditedBoundary<dim>>
  Corners<dim>::move_ends(const Discretization<dim>    &now,
                          [[maybe_unused]] const double time)
  {
    const MovingMesh<dim>           &mesh = *now.mesh;
    const std::vector<WallNode<dim>> ends = ends_of(mesh);
    const double                     near = ends.empty() ? 0 : reach(mesh);

    std::optional<EditedBoundary<dim>> moved;
    for (const WallNode<dim> &node : ends)
      {
        const Wall<dim>  &wall = *mesh.walls()->wall;
        const Point<dim> &place =
          mesh.plane_boundary().surface().nodes[node.on_moving];
        const Room room = room_of(wall, node, place, near);
        if constexpr (dim == 2)
          if (time == 0)
            ease_start(moved, now, node, room.distance, near);
        if (room.distance > near)
          continue;
        if (dim == 2 && wall.end_of(node.sheets[0], room.is_last).is_on_axis)
          throw stop_at_corner("reaches the axis at " + brief(place) +
                                 ", where its contact line closes",
                               "Choose an earlier End time, or set "
                               "Remeshing/Topology changes = true.");
        if (dim == 3 && wall.nearest(place))
          throw stop_at_corner(
            "reaches an edge of the fixed boundary near " + brief(place),
            "In 3D it cannot go round: choose an earlier End time.");
        if (dim == 3 || !wall.end_of(node.sheets[0], room.is_last).neighbour)
          throw stop_at_corner(
            "leaves the mesh file's faces near " + brief(place),
            "They are not in a plane, so the wall is not known beyond them. "
            "Give the fixed boundary a Shape.");

        if constexpr (dim == 2)
          {
            const Corner corner(mesh, node, room.is_last);
            const auto [least, most] = sliding_angles(corner, now, time, near);
            const double scale       = mesh.plane_boundary().scale();

            // Gibbs's rule holds an end between the two angles. The margin is
            // about what the head start takes off the angle; with less, the end
            // would come back.
            const double margin  = 2 * head_start * near / scale;
            const double advance = corner.wet_angle - most,
                         recede  = least - corner.wet_angle;
            int way              = 0;
            if (!now.model->has_contact_angle())
              way = way_without_angle(corner, now, node, time);
            else if (!node.is_pinned() && most - least < margin)
              way = corner.is_advancing ? 1 : -1;
            else if (node.is_pinned() &&
                     lets_go(node.on_moving, std::max(advance, recede), margin))
              way = advance > recede ? 1 : -1;
            if (way == 0 && node.is_pinned())
              continue;

            if (const double angle =
                  corner.wet_angle + (way > 0 ? corner.turn : 0);
                way != 0 &&
                !(angle > least_angle && angle < numbers::PI - least_angle))
              throw stop_at_corner("reaches the corner " +
                                     brief(corner.beside(0)) +
                                     " of the fixed boundary, and comes to lie "
                                     "along its other side",
                                   "The model does not hold beyond that: "
                                   "choose an earlier End time.");

            // Beyond a hollow corner the end darts on, faster than steps could
            // follow.
            dart(
              moved,
              mesh,
              node,
              [&](const double distance) {
                return corner.beside(way * distance);
              },
              way * std::max(way > 0 ? advance : recede, 0.),
              head_start * near,
              near,
              way == 0         ? "is pinned at" :
              node.is_pinned() ? "leaves" :
                                 "passes");
            longest_step = std::numeric_limits<double>::infinity();
          }
      }

    if (moved)
      {
        angle_doubt = first_doubt;
        pins.clear();
      }
    return moved;
  }

  template <int dim>
  void
  Corners<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("step to corner", longest_step);
    visit("angle doubt", angle_doubt);
    visit("step before corner", last_step);
    std::vector<std::pair<unsigned int, Pin>> list(pins.begin(), pins.end());
    std::size_t                               n_pins = list.size();
    visit_whole_number(visit, "pins", n_pins);
    list.resize(n_pins);
    for (std::size_t i = 0; i < n_pins; ++i)
      {
        const std::string name = "pin " + std::to_string(i);
        visit_whole_number(visit, (name + " node").c_str(), list[i].first);
        visit((name + " excess").c_str(), list[i].second.excess);
        visit((name + " doubt").c_str(), list[i].second.share_of_doubt);
      }
    pins = {list.begin(), list.end()};
  }

  template class Corners<2>;
  template class Corners<3>;
} // namespace comoving
