#pragma once

#include <comoving/geometry/cells/chart.h>

#include <optional>

namespace comoving
{
  /**
   * Mends cells that are inverted, or have two faces on a smooth boundary, by
   * moving interior vertices and by lining boundaries with a layer of cells.
   * The boundaries keep their shape, and a sound mesh is left as it is.
   * Returns a cell that is still inverted at the given degree, if there is one.
   */
  template <int dim>
  std::optional<unsigned int>
  mend_cells(CurvedMesh<dim>           &mesh,
             const BoundaryShapes<dim> &shapes,
             unsigned int               degree);

  /** Whether a curved boundary face folds over, which nothing can mend. */
  template <int dim>
  bool
  has_folded_face(const CurvedMesh<dim> &mesh);
} // namespace comoving
