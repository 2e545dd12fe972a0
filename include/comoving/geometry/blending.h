#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

namespace comoving
{
  /**
   * Transfinite (Gordon-Hall) interpolation: extends a map that is known on
   * the boundary of the unit cell to @p unit_point inside it. In 2D this is
   * the linear blend of the edges, less that of the vertices.
   *
   * @p on_boundary takes a Point<dim> of which at least one coordinate is
   * exactly 0 or 1, and returns a Point<dim> or a Tensor<1, dim>.
   */
  template <int dim, typename BoundaryMap>
  Point<dim>
  blend(const Point<dim> &unit_point, const BoundaryMap &on_boundary)
  {
    constexpr unsigned int n_parts = dim == 2 ? 9 : 27;

    // Each base-3 digit leaves a coordinate free, or pins it to 0 or to 1.
    Point<dim> result;
    for (unsigned int part = 1; part < n_parts; ++part)
      {
        Point<dim> point  = unit_point;
        double     weight = -1;
        for (unsigned int d = 0, digits = part; d < dim; ++d, digits /= 3)
          if (digits % 3 != 0)
            {
              const bool at_one = digits % 3 == 2;
              weight *= at_one ? -unit_point[d] : unit_point[d] - 1;
              point[d] = at_one ? 1 : 0;
            }
        if (weight != 0)
          result += weight * on_boundary(point);
      }
    return result;
  }
} // namespace comoving
