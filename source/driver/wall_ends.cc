#include <comoving/driver/end_shift.h>
#include <comoving/driver/wall_ends.h>
#include <comoving/geometry/shapes/curve.h>

namespace comoving
{
  template <int dim>
  std::vector<WallNode<dim>>
  ends_of(const MovingMesh<dim> &mesh)
  {
    std::vector<WallNode<dim>> ends;
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (node.is_contact() && !node.is_copy &&
            !mesh.walls()->is_on_axis(node))
          ends.push_back(node);
    return ends;
  }

  template <int dim>
  Room
  room_of(const Wall<dim>     &wall,
          const WallNode<dim> &node,
          const Point<dim>    &place,
          const double         reach)
  {
    // Where nothing follows, an end may start at the very edge, and recede.
    constexpr double harmless_share = 0.1;

    Room room;
    for (const unsigned int s : node.sheets)
      {
        const Sheet<dim> &sheet = wall.sheets[s];
        const auto        foot  = sheet.foot(place);
        if (wall.distance(s, foot.position) > harmless_share * reach)
          room = {-foot.overshoot, foot.arc > 0};
        for (const bool is_last : {false, true})
          if (dim == 2 && !sheet.is_closed &&
              (wall.end_of(s, is_last).neighbour ||
               wall.end_of(s, is_last).is_on_axis))
            if (const double left =
                  is_last ? sheet.length - foot.arc : foot.arc;
                left < room.distance)
              room = {left, is_last};
      }
    return room;
  }

  double
  forward_of(const MovingMesh<2> &mesh, const WallNode<2> &node)
  {
    // The moving boundary starts where the wet part of the wall ends.
    const Surface<2> &curve = mesh.plane_boundary().surface();
    return curve.face(faces_from(curve, node.on_moving)[0])[0] ==
               node.on_moving ?
             1 :
             -1;
  }

  double
  angle_of(const MovingMesh<2> &mesh, const WallNode<2> &node)
  {
    const Surface<2> &curve = mesh.plane_boundary().surface();
    const auto        end =
      curve.evaluate(faces_from(curve, node.on_moving)[0],
                     Point<1>(forward_of(mesh, node) > 0 ? 0 : 1));
    return std::abs(turn_between(-left_of(node.normal), end.tangents[0]));
  }

  Corner::Corner(const MovingMesh<2> &mesh,
                 const WallNode<2>   &node,
                 const bool           is_last)
  {
    const Wall<2> &wall = *mesh.walls()->wall;
    forward             = forward_of(mesh, node);
    is_advancing        = is_last == (forward > 0);
    wet                 = &wall.sheets[node.sheets[0]];
    dry = &wall.sheets[*wall.end_of(node.sheets[0], is_last).neighbour];
    if (!is_advancing)
      std::swap(wet, dry);

    const auto normal_of = [&](const Sheet<2> &sheet, const double offset) {
      return sheet.foot(beside(offset * wall.round_off)).normal;
    };
    turn = forward * turn_between(normal_of(*wet, -1), normal_of(*dry, 1));

    wet_angle = angle_of(mesh, node) - (is_advancing ? 0 : turn);
  }

  Point<2>
  Corner::beside(const double offset) const
  {
    const Sheet<2> &sheet = offset > 0 ? *dry : *wet;
    const double    along = std::min(std::abs(offset), sheet.length / 2);
    return sheet.at((offset > 0) == (forward > 0) ? along :
                                                    sheet.length - along);
  }

  template std::vector<WallNode<2>>
  ends_of(const MovingMesh<2> &);
  template Room
  room_of(const Wall<2> &, const WallNode<2> &, const Point<2> &, double);
  template std::vector<WallNode<3>>
  ends_of(const MovingMesh<3> &);
  template Room
  room_of(const Wall<3> &, const WallNode<3> &, const Point<3> &, double);
} // namespace comoving
