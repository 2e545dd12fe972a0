#pragma once

#include <comoving/geometry/surface.h>

#include <string>

namespace comoving
{
  /** The text of `boundary.csv`: each node once, and in 2D in order. */
  template <int dim>
  std::string
  boundary_csv(const Surface<dim> &surface);
} // namespace comoving
