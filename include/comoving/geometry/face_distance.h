#pragma once

#include <comoving/geometry/surface.h>

#include <deal.II/base/bounding_box.h>

#include <utility>

namespace comoving
{
  /** A face of a Surface, which must outlive it, with bounds on its shape. */
  template <int dim>
  struct BoundedFace
  {
    BoundedFace(const Surface<dim> &surface, unsigned int index);

    /** An interval that holds x . @p direction, a unit vector, on the face. */
    std::pair<double, double>
    extent_along(const Tensor<1, dim> &direction) const;

    const Surface<dim> *surface;
    unsigned int        index;

    BoundingBox<dim> box;
    Point<dim>       center;

    /** The diagonal of the box. */
    double size;

    /** The unit normal at the center, and its largest change from there. */
    Tensor<1, dim> normal;
    double         normal_spread = 0;

    /** How far the face may reach beyond the convex hull of its nodes. */
    double overshoot = 0;
  };

  /**
   * The point of a face nearest to @p target, by Gauss-Newton steps from
   * @p unit_point. They converge the faster the nearer the target is.
   */
  template <int dim>
  SurfacePoint<dim>
  foot_on_face(const Surface<dim> &surface,
               unsigned int        face,
               const Point<dim>   &target,
               Point<dim - 1>     &unit_point);

  /** A point on each of two faces. */
  template <int dim>
  struct ClosestPoints
  {
    SurfacePoint<dim> first, second;

    /** Zero if the faces meet. */
    double distance;
  };

  /** A cheap lower bound for the distance, which may be negative. */
  template <int dim>
  double
  least_separation(const BoundedFace<dim> &a, const BoundedFace<dim> &b);

  /** Where two curved faces are closest, however narrow the gap. */
  template <int dim>
  ClosestPoints<dim>
  closest_points(const BoundedFace<dim> &a, const BoundedFace<dim> &b);
} // namespace comoving
