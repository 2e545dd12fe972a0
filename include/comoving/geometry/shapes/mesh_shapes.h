#pragma once

#include <comoving/geometry/shapes/interface.h>

// The boundary of a mesh as shapes to mesh again. These throw a MeshingError
// where the 3D mesher could not.
namespace comoving
{
  /** Its loops, or its faces of one @p kind as a star. */
  template <int dim>
  shapes::Boundary<dim>
  as_shape(const TaggedSurface<dim> &boundary, FaceKind kind);

  /** The parts of the fixed boundary that the moving one does not end on. */
  template <int dim>
  shapes::Boundary<dim>
  closed_fixed_parts(const TaggedSurface<dim> &boundary);
} // namespace comoving
