#pragma once

#include <comoving/geometry/cells/graded_sizes.h>
#include <comoving/geometry/volume/skin.h>

namespace comoving
{
  /**
   * The same @p skin with nearly equilateral triangles of these @p sizes, whose
   * vertices lie on the patches. It splits, collapses and flips edges and
   * relaxes vertices, as Botsch and Kobbelt do, and keeps the seams between
   * patches. Gmsh could do that only by way of a parametrisation, which fails
   * on many closed surfaces.
   */
  Skin
  with_even_triangles(Skin skin, const GradedSizes<3> &sizes);
} // namespace comoving
