#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/planar/region.h>


namespace comoving
{
  /** What the cells are first laid out with. */
  enum class Triangulator
  {
    /** Gmsh if it is there and succeeds, and else the quadtree. */
    best,
    quadtree
  };

  /**
   * Meshes a region with quadrilaterals that are valid at the degree and the
   * level asked for, or throws a MeshingError. Does not communicate.
   */
  CurvedMesh<2>
  mesh_region(const Region      &region,
              const MeshRequest &request,
              Triangulator       triangulator = Triangulator::best);

  /** The same for one or two @p phases, which share their moving pieces. */
  CurvedMesh<2>
  mesh_phases(const std::vector<Region> &phases,
              const MeshRequest         &request,
              Triangulator               triangulator = Triangulator::best);
} // namespace comoving
