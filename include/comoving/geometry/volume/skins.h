#pragma once

#include <comoving/geometry/boundary/wall.h>
#include <comoving/geometry/volume/skin.h>
#include <comoving/geometry/volume/solid_octree.h>

// The first triangles on a boundary. They have its topology, and any shapes.
// These functions throw a MeshingError, and do not communicate.
namespace comoving
{
  /** By marching tetrahedra. Gives any @p doubt of the search. */
  Skin
  skin_of(const SolidDomain &domain, std::string &doubt);

  /**
   * For a mesh's @p moving boundary, and the part of its @p fixed one that
   * bounds each phase. That goes back onto the true @p wall, which is null if
   * there is none.
   */
  Skin
  skin_of(const Surface<3>                     &moving,
          const std::vector<Surface<3>>        &fixed,
          const std::shared_ptr<const Wall<3>> &wall);
} // namespace comoving
