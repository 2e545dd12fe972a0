#pragma once

#include <comoving/geometry/cells/coarse_mesh.h>

#include <deal.II/distributed/tria.h>

#include <cstdint>
#include <vector>

namespace comoving
{
  constexpr types::boundary_id
  boundary_id_of(const FaceKind kind)
  {
    return static_cast<types::boundary_id>(kind);
  }

  constexpr types::boundary_id fixed_boundary_id =
    boundary_id_of(FaceKind::fixed);
  constexpr types::boundary_id moving_boundary_id =
    boundary_id_of(FaceKind::moving);

  /** The second phase's copy of the moving boundary. */
  constexpr types::boundary_id facing_boundary_id = 2;

  /**
   * The refined, distributed triangulation of a CoarseMesh. It never moves,
   * and only its connectivity matters.
   */
  template <int dim>
  class Forest
  {
  public:
    /** A face on the boundary, of the cell with this index among our own. */
    struct OwnFace
    {
      unsigned int cell;
      unsigned int face;
      unsigned int group;
    };

    Forest(const StraightMesh<dim> &coarse_mesh, MPI_Comm communicator);

    /** The coarse cell that holds the cell with a given key. */
    unsigned int
    coarse_cell(std::uint64_t key) const;

    /** Takes a point in the unit cell of a cell to that of its coarse cell. */
    Point<dim>
    to_coarse_cell(std::uint64_t key, const Point<dim> &unit_point) const;

    /** Of a locally owned cell; also its material id. */
    unsigned int
    phase_of(const unsigned int cell) const
    {
      return coarse_phases[coarse_cell(cell_keys[cell])];
    }

    parallel::distributed::Triangulation<dim> triangulation;

    /** What the forest was built from. */
    StraightMesh<dim> coarse_mesh;

    std::vector<unsigned int> coarse_phases;

    /**
     * A name for each locally owned cell that does not depend on the number of
     * ranks: its coarse cell, followed by dim bits for each child on the way.
     */
    std::vector<std::uint64_t> cell_keys;

    /** Indexed by the boundary's id. */
    std::vector<OwnFace> own_faces[3];
  };
} // namespace comoving
