#pragma once

#include <comoving/formats/progress.h>
#include <comoving/geometry/cells/chart.h>
#include <comoving/input/section.h>

#include <mpi.h>


namespace comoving
{
  template <int dim>
  struct MeshFromFile
  {
    CurvedMesh<dim> cells;

    /** The mesh file, and then every file that it pulled in. */
    std::vector<std::filesystem::path> files;
  };

  /**
   * The mesh that the entries `Mesh file`, `Mesh size` and `Groups` of the
   * subsection @p geometry describe, valid at the given degree. The
   * vertices are put on the @p shapes that there are. Collective,
   * and throws InputError, or what @p progress throws, on all ranks.
   */
  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section             &geometry,
                 const BoundaryShapes<dim> &shapes,
                 unsigned int               degree,
                 MPI_Comm                   communicator,
                 const Progress            &progress = {});
} // namespace comoving
