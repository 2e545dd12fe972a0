#pragma once

#include <comoving/geometry/cells/graded_sizes.h>
#include <comoving/geometry/planar/region.h>

namespace comoving
{
  using SizeField = GradedSizes<2>;

  /**
   * The shortest edge that a bend may ask for, on a curve of the given length
   * in a mesh of the given size. It keeps a cusp from taking ever more cells.
   */
  double
  smallest_size_at_bends(double             size,
                         double             length,
                         const MeshRequest &request);

  /**
   * The sizes of the coarse cells, which are @p size away from the boundary
   * and will be cut into @p n_parts along each edge. They are smaller along
   * bends, in gaps, towards corners and where the request limits them; in a
   * uniform mesh, only as far as valid cells need.
   */
  SizeField
  graded_sizes(const Region      &region,
               const MeshRequest &request,
               double             size,
               double             n_parts);
} // namespace comoving
