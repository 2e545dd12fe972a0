#pragma once

#include <comoving/mesh/moving_mesh.h>
#include <comoving/mesh/wall_nodes.h>

#include <limits>

// Where the ends of the moving boundary are on the wall, and at which angles.
// Nothing here communicates.
namespace comoving
{
  template <int dim>
  using WallNode = typename WallNodes<dim>::Node;

  /** The contact nodes that are not on the axis. */
  template <int dim>
  std::vector<WallNode<dim>>
  ends_of(const MovingMesh<dim> &mesh);

  /** How far an end may go before its sheet ends. */
  struct Room
  {
    /** Negative beyond that. */
    double distance = std::numeric_limits<double>::infinity();

    /** In 2D, which end of the sheet it is. */
    bool is_last = false;
  };

  /** For a @p node at a @p place. An overshoot far below the @p reach does not
   * count. */
  template <int dim>
  Room
  room_of(const Wall<dim>     &wall,
          const WallNode<dim> &node,
          const Point<dim>    &place,
          double               reach);

  /** 1 if the wall runs from its wet to its dry part at an end, else -1. */
  double
  forward_of(const MovingMesh<2> &mesh, const WallNode<2> &node);

  /** In the domain, with the sheet that the end is on. */
  double
  angle_of(const MovingMesh<2> &mesh, const WallNode<2> &node);

  /** A corner of a 2D wall, as an end of the moving boundary at it sees it. */
  struct Corner
  {
    Corner(const MovingMesh<2> &mesh, const WallNode<2> &node, bool is_last);

    /** On the dry side for a positive @p offset. */
    Point<2>
    beside(double offset) const;

    const Sheet<2> *wet, *dry;

    double forward;
    bool   is_advancing;

    /** Negative where the corner juts into the domain. */
    double turn;

    /** In the domain. That with the dry sheet is larger by the turn. */
    double wet_angle;
  };
} // namespace comoving
