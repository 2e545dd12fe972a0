#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/numerics/box.h>

#include <limits>
#include <string>

namespace comoving
{
  /** A size on the moving boundary, and where it is. */
  template <int dim>
  struct Feature
  {
    double     size = std::numeric_limits<double>::infinity();
    Point<dim> place;
  };

  /** The area or volume inside the smallest component. */
  template <int dim>
  double
  smallest_volume(const Boundary<dim> &plane);

  /** The boxes around the components of both boundaries. */
  template <int dim>
  class Enclosures
  {
  public:
    Enclosures(const Surface<dim> &moving, const Surface<dim> &fixed);

    /** Whether the box of a moving @p component holds a whole other one, moving
     * or closed and fixed. */
    bool
    surrounds_another(std::size_t component) const;

  private:
    /** The moving ones come first. */
    std::vector<Box<dim>> boxes;
  };

  /** Whether it is closed, and surrounds a component of @p fixed. */
  template <int dim>
  bool
  smallest_component_surrounds(const Boundary<dim> &plane,
                               const Surface<dim>  &fixed);

  /** What the smallest component is about to become, such as "shrinks to the
   * point (1, 2)". */
  template <int dim>
  std::string
  describe_remains(const Boundary<dim> &boundary);

  template <int dim>
  Feature<dim>
  shortest_edge(const Surface<dim> &surface);

  template <int dim>
  double
  longest_edge_of(const Surface<dim> &surface);

  /** The longest edge of the faces that have a node at @p place. */
  template <int dim>
  double
  longest_edge_at(const Surface<dim> &surface, const Point<dim> &place);

  /** The diameter of the component that has a node at @p place. */
  template <int dim>
  double
  component_diameter_at(const Boundary<dim> &boundary, const Point<dim> &place);

  /** Its size is the largest mean curvature, and its place a node. */
  template <int dim>
  Feature<dim>
  sharpest_bend(const Boundary<dim> &boundary);

  /** The same among the means over faces, in which the wiggles of a worn face
   * cancel. */
  template <int dim>
  Feature<dim>
  most_bent_face(const Boundary<dim> &boundary);
} // namespace comoving
