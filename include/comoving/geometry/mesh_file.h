#pragma once

#include <comoving/geometry/coarse_mesh.h>
#include <comoving/geometry/progress.h>
#include <comoving/input/section.h>

#include <mpi.h>

#include <functional>

namespace comoving
{
  /** Takes a point near a boundary onto its true shape. */
  template <int dim>
  using Projection = std::function<Point<dim>(const Point<dim> &)>;

  template <int dim>
  struct MeshFromFile
  {
    CoarseMesh<dim> mesh;

    /** The mesh file, and then every file that it pulled in. */
    std::vector<std::filesystem::path> files;
  };

  /**
   * The mesh that the entries `Mesh file`, `Mesh size` and `Groups` of the
   * subsection @p geometry describe, valid at the given degree. A boundary's
   * nodes are put on its shape unless its projection is empty. Collective,
   * and throws InputError, or what @p progress throws, on all ranks.
   */
  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section         &geometry,
                 const Projection<dim> &onto_moving_boundary,
                 const Projection<dim> &onto_fixed_boundary,
                 unsigned int           degree,
                 MPI_Comm               communicator,
                 const Progress        &progress = {});
} // namespace comoving
