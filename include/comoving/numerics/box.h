#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <algorithm>
#include <limits>
#include <tuple>

namespace comoving
{
  /** Unlike deal.II 9.4's BoundingBox, it may be empty and knows distances. */
  template <int dim>
  struct Box
  {
    Box()
    {
      for (int d = 0; d < dim; ++d)
        upper[d] = -(lower[d] = std::numeric_limits<double>::infinity());
    }

    /** The box with two opposite corners. */
    Box(const Point<dim> &a, const Point<dim> &b)
      : lower(a)
      , upper(a)
    {
      include(b);
    }

    void
    include(const Point<dim> &point)
    {
      for (int d = 0; d < dim; ++d)
        {
          lower[d] = std::min(lower[d], point[d]);
          upper[d] = std::max(upper[d], point[d]);
        }
    }

    void
    include(const Box &other)
    {
      for (int d = 0; d < dim; ++d)
        {
          lower[d] = std::min(lower[d], other.lower[d]);
          upper[d] = std::max(upper[d], other.upper[d]);
        }
    }

    /** Zero if the two overlap. */
    double
    distance(const Box &other) const
    {
      Tensor<1, dim> gap;
      for (int d = 0; d < dim; ++d)
        gap[d] =
          std::max({lower[d] - other.upper[d], other.lower[d] - upper[d], 0.});
      return gap.norm();
    }

    double
    distance(const Point<dim> &point) const
    {
      return distance(Box(point, point));
    }

    Point<dim>
    nearest_on_surface(Point<dim> point) const
    {
      int    axis  = 0;
      double least = std::numeric_limits<double>::infinity(), side = 0;
      for (int d = 0; d < dim; ++d)
        {
          point[d] = std::clamp(point[d], lower[d], upper[d]);
          for (const double plane : {lower[d], upper[d]})
            if (std::abs(point[d] - plane) < least)
              std::tie(least, axis, side) =
                std::tuple(std::abs(point[d] - plane), d, plane);
        }
      point[axis] = side;
      return point;
    }

    double
    diagonal() const
    {
      return lower.distance(upper);
    }

    Point<dim>
    middle() const
    {
      return lower + (upper - lower) / 2;
    }

    int
    longest_axis() const
    {
      int axis = 0;
      for (int d = 1; d < dim; ++d)
        if (upper[d] - lower[d] > upper[axis] - lower[axis])
          axis = d;
      return axis;
    }

    Point<dim> lower, upper;
  };
} // namespace comoving
