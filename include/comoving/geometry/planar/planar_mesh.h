#pragma once

#include <comoving/geometry/coarse_mesh.h>
#include <comoving/geometry/planar/boundary_edges.h>
#include <comoving/geometry/planar/quadrilaterals.h>

#include <mpi.h>

namespace comoving
{
  /** A curved 2D mesh as plain data, which can be sent to other ranks. */
  struct PlanarMesh
  {
    PlanarMesh() = default;

    /** Boundary edge i starts at point i of the @p quadrilaterals. */
    PlanarMesh(const Quadrilaterals            &quadrilaterals,
               const std::vector<BoundaryEdge> &edges,
               unsigned int                     n_refinements);

    /** Copies rank 0's mesh to all ranks. Collective. */
    void
    broadcast(MPI_Comm communicator);

    /** The mesh with its chart. */
    CoarseMesh<2>
    curved() const;

    CoarseMesh<2> straight;

    /** The shape of each boundary face, in the face's own direction. */
    std::vector<CurvedEdge> shapes;
  };
} // namespace comoving
