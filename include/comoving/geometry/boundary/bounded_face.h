#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/numerics/box.h>

namespace comoving
{
  /** A face of a Surface, which must outlive it, with bounds on its shape. */
  template <int dim>
  class BoundedFace
  {
  public:
    BoundedFace(const Surface<dim> &surface, unsigned int index);

    /** Enough for a distance, whose relative error is the square of this. */
    static constexpr double usual_slack = 1e-3;

    /**
     * The point nearest to @p target, by Gauss-Newton steps from @p unit_point,
     * to within @p slack times its distance. The nearer the target is, the
     * faster they converge.
     */
    SurfacePoint<dim>
    foot(const Point<dim> &target,
         Point<dim - 1>   &unit_point,
         double            slack = usual_slack) const;

    /** A cheap lower bound for the distance, which may be negative. */
    double
    least_separation(const BoundedFace &other) const;

    struct ClosestPoints
    {
      SurfacePoint<dim> own, other;
      /** Zero if the faces meet. */
      double distance;
    };

    /** Where two curved faces are closest, however narrow the gap. */
    ClosestPoints
    closest_points(const BoundedFace &other) const;

    const Surface<dim> *surface;
    unsigned int        index;

    Box<dim>   box;
    Point<dim> center;
    /** The diagonal of the box around the nodes. */
    double size;

    /** The unit normal at the center, and its largest change from there. */
    Tensor<1, dim> normal;
    double         normal_spread = 0;

  private:
    /** An interval that holds x . @p direction, a unit vector, on the face. */
    std::pair<double, double>
    extent_along(const Tensor<1, dim> &direction) const;

    /**
     * Minimises the distance to @p other by a pattern search on this face.
     * Newton's method for both points at once would be singular just where it
     * matters, between faces that are nearly parallel and nearly touch.
     */
    ClosestPoints
    search_towards(const BoundedFace &other) const;

    /** How far the face may reach beyond the convex hull of its nodes. */
    double overshoot = 0;
  };
} // namespace comoving
