#pragma once

#include <comoving/geometry/surface.h>

#include <optional>
#include <string>

namespace comoving
{
  /** The boundaries of a mesh after an edit that only a new mesh can follow. */
  template <int dim>
  struct EditedBoundary
  {
    /** See Geometry::remesh(). */
    Surface<dim> moving, fixed;

    /** What has happened, for the log. */
    std::string news;

    /** Only for a change of topology: the volume of the parts that were
     * removed, over the rate at which they shrank. */
    std::optional<double> afterlife = {};

    /** For each fixed face; empty if they are those of the mesh. */
    std::vector<unsigned int> phases = {};
  };
} // namespace comoving
