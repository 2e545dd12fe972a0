#pragma once

#include <comoving/geometry/coarse_mesh.h>

#include <optional>

namespace comoving
{
  /** d det(J)^(2/d) / |J|^2: 1 for a square or cube, negative if inverted. */
  template <int dim>
  double
  jacobian_quality(const Tensor<2, dim> &jacobian);

  /** The lowest jacobian_quality() in a coarse cell, and where it is. */
  template <int dim>
  struct CellQuality
  {
    double       quality;
    Point<dim>   place;
    unsigned int cell;
  };

  /**
   * Interpolates the refined cells of one coarse cell at @p degree, and looks
   * at their corners and at points in between. To bound the cost, only up to
   * four cells along each axis are looked at, the outermost among them.
   */
  template <int dim>
  CellQuality<dim>
  cell_quality(const CoarseMesh<dim> &mesh,
               unsigned int           cell,
               unsigned int           degree);

  /** The lowest cell_quality(). The mesh is valid if that is positive. */
  template <int dim>
  CellQuality<dim>
  worst_cell(const CoarseMesh<dim> &mesh, unsigned int degree);

  /** A point on a connected part of the mesh that has no moving face. */
  template <int dim>
  std::optional<Point<dim>>
  find_part_without_moving_boundary(const CoarseMesh<dim> &mesh);
} // namespace comoving
