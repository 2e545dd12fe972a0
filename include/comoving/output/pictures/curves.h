#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/numerics/box.h>
#include <comoving/output/pictures/range.h>

#include <string>
#include <vector>

namespace comoving::pictures
{
  /** A line in the plane of a picture. A closed one repeats its first point. */
  struct Curve
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(points, is_cubic);
    }

    bool
    is_closed() const
    {
      return !points.empty() && points.front() == points.back();
    }

    std::vector<Point<2>> points;

    /**
     * Whether it is made of cubics, each through four of the points at equal
     * steps of its parameter. Otherwise it is a polygon.
     */
    bool is_cubic = false;
  };

  using Curves = std::vector<Curve>;

  Box<2>
  box_around(const Curves &curves);

  template <int dim>
  Range
  side_of(const Box<dim> &box, const unsigned int d)
  {
    return {box.lower[d], box.upper[d]};
  }

  /** Zero if the box is empty. */
  template <int dim>
  double
  longest_side(const Box<dim> &box)
  {
    return side_of(box, box.longest_axis()).length();
  }

  /** The plane that a picture shows: that of a 2D run, or a section in 3D. */
  struct Plane
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(normal, position, shift);
    }

    /** The coordinate that runs to the right (0) or upwards (1). */
    unsigned int
    direction(const unsigned int d) const
    {
      return d < normal ? d : d + 1;
    }

    template <int dim>
    Point<2>
    project(const Point<dim> &point) const
    {
      return {point[direction(0)], point[direction(1)]};
    }

    double
    height_of(const Point<3> &point) const
    {
      return point[normal] - position - shift;
    }

    /** Such as "z = 0.5". */
    std::string
    equation() const;

    unsigned int normal   = 2;
    double       position = 0;

    /** Too small to see, but keeps the plane off a symmetric mesh's faces. */
    double shift = 0;
  };

  /** A polygon with fewer points that stays within @p tolerance. */
  std::vector<Point<2>>
  simplify(const std::vector<Point<2>> &polygon, double tolerance);

  /** What lies in a @p box of the polygons through the curves' points. */
  Curves
  clipped(const Curves &curves, const Box<2> &box);

  /** Simplifies polygons until they have @p max_points in all. */
  Curves
  thin_out(Curves polygons, std::size_t max_points);

  /** The curves of a boundary, in at most @p max_points points. */
  Curves
  outline(const Surface<2> &boundary, const Plane &, std::size_t max_points);
} // namespace comoving::pictures
