#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <functional>

namespace comoving
{
  /** Of a place on the fixed boundary, its outward normal and its group. */
  template <int dim>
  using WallFunction = std::function<
    double(const Point<dim> &, const Tensor<1, dim> &, unsigned int)>;

  /**
   * What a model says about the fixed boundary before there is a mesh. Where
   * these jump, a 2D mesh gets a vertex, and no node slides past. Each may be
   * empty, and may give NaN where the domain does not reach.
   */
  template <int dim>
  struct WallData
  {
    /** A number for the kind of boundary condition. */
    WallFunction<dim> condition;

    WallFunction<dim> contact_angle;
  };
} // namespace comoving
