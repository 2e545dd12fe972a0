#pragma once

#include <comoving/geometry/coarse_mesh.h>

#include <deal.II/base/types.h>

#include <array>
#include <vector>

namespace comoving
{
  /**
   * Quadrilaterals or hexahedra, each the multilinear map of its vertices plus
   * a polynomial bend that vanishes at them. So moving a vertex keeps the mesh
   * continuous, and a straight cell needs no storage.
   */
  template <int dim>
  struct CurvedMesh
  {
    static constexpr unsigned int n_corners = 1U << dim;
    static constexpr unsigned int straight  = numbers::invalid_unsigned_int;

    using Cell = std::array<unsigned int, n_corners>;

    unsigned int
    nodes_per_cell() const
    {
      return (degree + 1) * (degree + 1) * (dim == 3 ? degree + 1 : 1);
    }

    /** Appends a cell; an empty @p bend makes it straight. */
    void
    add_cell(const Cell &cell, const std::vector<Tensor<1, dim>> &bend);

    /** Renumbers the corners of a cell by a rotation or a reflection. */
    void
    reorder(unsigned int cell, const Cell &reordered);

    Tensor<1, dim>
    bend(unsigned int cell, const Point<dim> &unit_point) const;

    Point<dim>
    position(unsigned int cell, const Point<dim> &unit_point) const;

    /** The mean of a cell's vertices. */
    Point<dim>
    center(unsigned int cell) const;

    /** The vertices of a face, in the order of face_to_cell_point(). */
    std::array<unsigned int, n_corners / 2>
    face_vertices(unsigned int cell, unsigned int face) const;

    Point<dim>
    face_center(const BoundaryFace &face) const;

    std::vector<Point<dim>>   vertices;
    std::vector<Cell>         cells;
    std::vector<BoundaryFace> boundary_faces;

    /** The degree of the bends. */
    unsigned int degree = 1;

    /** For each cell, the number of its bend, or `straight`. */
    std::vector<unsigned int> bend_of_cell;

    /** The values of each bend in turn at lobatto_points(degree). */
    std::vector<Tensor<1, dim>> bends;
  };

  /** The nodes of Q_p in the unit cell, in lexicographic order. */
  template <int dim>
  std::vector<Point<dim>>
  lobatto_points(unsigned int degree);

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
