#pragma once

#include <comoving/base/errors.h>
#include <comoving/geometry/shapes/curve.h>
#include <comoving/geometry/shapes/radial_surface.h>
#include <comoving/geometry/shapes/scope.h>
#include <comoving/geometry/shapes/solid.h>
#include <comoving/input/expression.h>

/**
 * Finds where a function that is negative inside a shape is zero, knowing
 * neither the place nor the size of the shape.
 */
namespace comoving::zero_set
{
  template <int dim>
  struct Field
  {
    double
    operator()(const Point<dim> &point) const
    {
      double arguments[4] = {};
      for (unsigned int d = 0; d < dim; ++d)
        arguments[d] = point[d];
      if constexpr (dim == 2)
        if (scope.is_axisymmetric || scope.box || scope.contains)
          return value_in_scope(point);
      return expression.unchecked_value(arguments);
    }

    /**
     * The value at |x| if the scope is axisymmetric. It is positive outside the
     * scope's box, and where a NaN does not matter.
     */
    double
    value_in_scope(const Point<2> &point) const;

    /** The value, where the shape needs one. */
    double
    checked_value(const Point<dim> &point) const;

    /**
     * The distance from @p point over which the value changes by half.
     * It scales with the shape, so what is built on it has no units of its own.
     */
    double
    length_scale(const Point<dim> &point) const;

    /** @p guess if it is inside, or else the end of a walk downhill from it. */
    Point<dim>
    walk_inside(const Point<dim> &guess) const;

    /** The zero that Newton's method reaches from @p point. */
    Point<dim>
    project(const Point<dim> &point, double length) const;

    /** In the space_time_variables. May be NaN away from the shape. */
    Expression expression;

    /** What to throw when the function describes no shape. */
    std::function<InputError(const std::string &cause)> error;

    /** In 2D only. */
    Scope scope = {};
  };

  /**
   * All closed zero curves. The search starts at @p guess, and adds to the
   * @p warnings where it is not sure, or leaves something out. Only in a
   * scope with a box may there be none.
   */
  std::vector<Curve>
  curves(const Field<2>           &f,
         const Point<2>           &guess,
         std::vector<std::string> &warnings);

  /**
   * The surface, seen from @p guess or else from the shape's centroid. Throws a
   * NoStarError if the shape has more to it than that.
   */
  RadialSurface
  surface(const Field<3>           &f,
          const Point<3>           &guess,
          std::vector<std::string> &warnings);

  /** All of the inside, closed or not. The search starts at @p guess. */
  Solid
  solid(const Field<3> &f, const Point<3> &guess);
} // namespace comoving::zero_set
