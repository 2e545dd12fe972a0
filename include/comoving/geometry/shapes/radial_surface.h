#pragma once


#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/numerics/box.h>

#include <optional>

namespace comoving
{
  /** A closed surface that every ray from its center meets once. */
  struct RadialSurface
  {
    Point<3>
    at(const Tensor<1, 3> &direction) const
    {
      return center + radius(direction) * direction;
    }

    /** The volume inside, to a few digits. */
    double
    volume() const;

    /** Along the rays. */
    Projection<3>
    projection() const;

    RadialSurface
    scaled(double factor) const;

    Point<3> center;

    /** The distance from the center along a unit vector. */
    std::function<double(const Tensor<1, 3> &)> radius;

    /** The physical group along a unit vector; empty if all are 0. */
    std::function<unsigned int(const Tensor<1, 3> &)> group = {};

    /** If it is that of a box, whose edges a mesh must follow. */
    std::optional<Box<3>> box = {};
  };

  RadialSurface
  box_surface(const Box<3> &box);

  /** @p n unit vectors, spread evenly over the sphere. */
  std::vector<Tensor<1, 3>>
  even_directions(unsigned int n);

  /**
   * A surface as seen from a point from which it is star-shaped, if it is
   * closed and connected and there is such a point.
   */
  std::optional<RadialSurface>
  as_radial_surface(const Surface<3> &surface);
} // namespace comoving
