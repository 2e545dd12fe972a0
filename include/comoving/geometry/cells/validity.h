#pragma once

#include <comoving/geometry/cells/coarse_mesh.h>

#include <algorithm>
#include <cmath>


namespace comoving
{
  /** d det(J)^(2/d) / |J|^2: 1 for a square or cube, negative if inverted. */
  template <int dim>
  double
  jacobian_quality(const Tensor<2, dim> &jacobian)
  {
    const double volume = determinant(jacobian);
    const double area =
      dim == 2 ? volume : std::cbrt(volume * std::abs(volume));
    const double quality = dim * area / jacobian.norm_square();
    return std::isfinite(quality) ? quality : -1;
  }

  /** The lowest jacobian_quality() in a coarse cell, and where it is. */
  template <int dim>
  struct CellQuality
  {
    double     quality;
    Point<dim> place;
  };

  /**
   * Interpolates the refined cells of each coarse cell at @p degree, and looks
   * at their corners and at points in between. To bound the cost, only up to
   * four cells along each axis are looked at, the outermost among them. A cell
   * that @p is_straight is worst at a corner, however it is refined.
   */
  template <int dim>
  std::vector<CellQuality<dim>>
  cell_qualities(const CoarseMesh<dim>   &mesh,
                 unsigned int             degree,
                 const std::vector<bool> &is_straight = {});

  /** The lowest of those. The mesh is valid if that is positive. */
  template <int dim>
  CellQuality<dim>
  worst_cell(const CoarseMesh<dim> &mesh, const unsigned int degree)
  {
    const std::vector<CellQuality<dim>> all = cell_qualities(mesh, degree);
    return *std::min_element(
      all.begin(), all.end(), [](const auto &a, const auto &b) {
        return a.quality < b.quality;
      });
  }
} // namespace comoving
