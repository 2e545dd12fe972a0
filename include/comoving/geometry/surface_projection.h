#pragma once

#include <comoving/geometry/box_tree.h>
#include <comoving/geometry/surface.h>

namespace comoving
{
  /** Finds the nearest point of a Surface, which must outlive it. */
  template <int dim>
  class SurfaceProjection
  {
  public:
    struct Foot
    {
      unsigned int   face;
      Point<dim - 1> unit_point;
      double         distance;
    };

    explicit SurfaceProjection(const Surface<dim> &surface);

    Foot
    operator()(const Point<dim> &point) const;

  private:
    const Surface<dim> &surface;
    BoxTree<dim>        tree;
  };

  /**
   * The largest distance from a point of either surface to the other, at and
   * between the nodes. Does not communicate.
   */
  template <int dim>
  double
  distance_between(const Surface<dim> &a, const Surface<dim> &b);

  /**
   * The longest side of the box around the largest component: the length that
   * tolerances and sizes on the moving boundary are measured by.
   */
  template <int dim>
  double
  own_scale(const Surface<dim> &surface);
} // namespace comoving
