#pragma once

#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/point.h>

namespace comoving
{
  /** The product of the same @p lines along each axis, in lexicographic order.
   */
  template <int dim>
  std::vector<Point<dim>>
  lattice_points(const std::vector<double> &lines)
  {
    std::vector<Point<dim>> points(1);
    for (int d = 0; d < dim; ++d)
      {
        const std::size_t n = points.size();
        points.resize(n * lines.size());
        for (std::size_t i = points.size(); i-- > 0;)
          (points[i] = points[i % n])[d] = lines[i / n];
      }
    return points;
  }

  /** The nodes of Q_p in the unit cell, in lexicographic order. */
  template <int dim>
  const std::vector<Point<dim>> &
  lobatto_points(const unsigned int degree)
  {
    static const auto all = [] {
      std::vector<std::vector<Point<dim>>> points(max_degree);
      for (unsigned int p = 1; p <= max_degree; ++p)
        points[p - 1] = lattice_points<dim>(LagrangeBasis::of_degree(p).points);
      return points;
    }();
    AssertIndexRange(degree - 1, max_degree);
    return all[degree - 1];
  }

  /** Which of the lobatto_points() a @p corner of the unit cell is. */
  inline unsigned int
  node_at_corner(const unsigned int corner, const unsigned int degree)
  {
    AssertIndexRange(corner, 8);
    const unsigned int n = degree + 1;
    return degree * (corner % 2 + n * (corner / 2 % 2 + n * (corner / 4)));
  }

  template <int dim>
  Point<dim>
  unit_center()
  {
    return lobatto_points<dim>(1).back() / 2;
  }

  /** The multilinear function that is 1 at a corner and 0 at the others. */
  template <int dim>
  double
  corner_weight(const unsigned int corner, const Point<dim> &unit_point)
  {
    double weight = 1;
    for (int d = 0; d < dim; ++d)
      weight *= ((corner >> d) & 1U) ? unit_point[d] : 1 - unit_point[d];
    return weight;
  }

  /** Maps the unit face onto a face of the unit cell, as a Surface wants it. */
  template <int dim>
  Point<dim>
  face_to_cell_point(const unsigned int face, const Point<dim - 1> &unit_point)
  {
    AssertIndexRange(face, 2 * dim);
    const unsigned int axis = face / 2;
    Point<dim>         point;
    point[axis] = face % 2;
    for (int d = 0; d < dim - 1; ++d)
      point[(axis + 1 + d) % dim] = unit_point[d];
    if ((face % 2 == 0) != (dim == 2 && axis == 1))
      point[(axis + 1) % dim] = 1 - unit_point[0];
    return point;
  }
} // namespace comoving
