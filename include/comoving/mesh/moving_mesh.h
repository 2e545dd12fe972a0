#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/mesh/nodal_vector.h>

#include <cstdint>
#include <functional>
#include <memory>

namespace dealii
{
  template <int, int>
  class DoFHandler;
  template <int, int>
  class Mapping;
} // namespace dealii

namespace comoving
{
  template <int dim>
  struct CoarseMesh;
  template <int dim>
  class CellMetric;
  template <int dim>
  class NodalSpace;
  template <int dim>
  class WallNodes;

  /**
   * The domain at one moment: a distributed triangulation that never moves,
   * and the positions of its Q_p nodes.
   *
   * With `Both sides` it is cut along the moving boundary: each phase has its
   * own nodes there, which move together. A cell's material id is its phase, 0
   * or 1, and the moving boundary's normal points out of phase 0.
   */
  template <int dim>
  class MovingMesh
  {
  public:
    /** Takes the positions from the chart. Throws as move_to() does. */
    MovingMesh(const CoarseMesh<dim> &coarse_mesh,
               unsigned int           degree,
               MPI_Comm               communicator);

    /** Lets @p place set the locally owned positions instead. */
    MovingMesh(
      const CoarseMesh<dim> &coarse_mesh,
      unsigned int           degree,
      MPI_Comm               communicator,
      const std::function<void(const NodalSpace<dim> &, NodalVector &)> &place);

    ~MovingMesh();

    /**
     * Moves all nodes; those of the fixed boundary must stay, or slide along
     * it. If a cell is then inverted, throws a Failure that says where on all
     * ranks, and only the boundaries are fit for use until the next call.
     */
    void
    move_to(const NodalVector &positions);

    /** With ghost values. */
    const NodalVector &
    positions() const;

    const Boundary<dim> &
    moving_boundary() const;

    /** Has no nodes if there is none. */
    const Boundary<dim> &
    fixed_boundary() const;

    /** Whether it stands for a body of revolution about the y axis. */
    bool
    is_axisymmetric() const;

    /** 1, or 2 with `Both sides`. */
    unsigned int
    n_phases() const;

    /** The area or volume of the domain, or of the first phase. */
    double
    domain_volume() const;

    /** A scalar @p field at the nodes of the moving boundary, on the side of a
     * @p phase. Collective. */
    std::vector<double>
    values_on_moving(const NodalVector &field, unsigned int phase = 0) const;

    /** The scalar space. The boundary ids are 0 (fixed), 1 (moving) and 2
     * (moving, from the second phase). */
    const DoFHandler<dim, dim> &
    dof_handler() const;

    /** The space of positions() and of velocities. Collective. */
    const DoFHandler<dim, dim> &
    vector_dof_handler() const;

    /** The MappingFEField of positions(), for locally owned cells. Collective.
     */
    const Mapping<dim, dim> &
    mapping() const;

    MPI_Comm
    communicator() const;

    unsigned int
    degree() const;

    std::uint64_t
    n_cells() const;

    std::uint64_t
    n_nodes() const;

    /** The longest side of the box around the domain. */
    double
    diameter() const;

    /** The quality of the worst cell: 1 for a square or cube, 0 if degenerate.
     */
    double
    min_quality() const;

    /** @name For Comoving's own solvers; these types are not installed. */
    ///@{
    const NodalSpace<dim> &
    space() const;

    /** The Q_1 space on the same cells. Collective. */
    const NodalSpace<dim> &
    linear_space() const;

    const CellMetric<dim> &
    metric() const;

    /** The moving boundary without the weight of an axis: what schemes move. */
    const Boundary<dim> &
    plane_boundary() const;

    /** The same of the fixed boundary. */
    const Boundary<dim> &
    plane_fixed_boundary() const;

    /** A @p phase's part of the @p fixed boundary, or of a shifted copy of it.
     */
    Surface<dim>
    wall_of(unsigned int phase, const Surface<dim> &fixed) const;

    /** Null unless nodes slide, or there is a wall that the domain may reach.
     */
    const WallNodes<dim> *
    walls() const;

    /** Whether the moving boundary ends on a wall or the axis. */
    bool
    has_sliding_nodes() const;

    /** Whether the moving boundary ends on more than the axis. */
    bool
    has_contact_line() const;

    /** Moves the sliding nodes in @p positions onto the true wall. */
    void
    put_on_walls(NodalVector &positions) const;

    /** In radians, given a place on the wall and its group. */
    void
    set_contact_angle(
      std::function<double(const Point<dim> &, unsigned int)> angle);
    ///@}

  private:
    void
    find_boundaries(const CoarseMesh<dim> &coarse_mesh);

    void
    move_boundaries();

    void
    update_geometry();

    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
