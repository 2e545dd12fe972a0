#pragma once

#include <comoving/mesh/boundary_link.h>
#include <comoving/mesh/families.h>
#include <comoving/mesh/forest.h>
#include <comoving/mesh/lanes.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_handler.h>

#include <memory>
#include <vector>

namespace comoving
{
  /**
   * The nodes of continuous Q_p elements on a Forest, laid out for loops over
   * batches of cells. Local indices count this rank's own nodes first, then
   * the other nodes of its cells.
   */
  template <int dim>
  class NodalSpace
  {
  public:
    NodalSpace(const Forest<dim> &forest, unsigned int degree);

    /** A zero field with 1 or dim components. */
    NodalVector
    make_vector(unsigned int n_components = 1) const;

    unsigned int
    n_cells() const
    {
      return forest.cell_keys.size();
    }

    unsigned int
    n_batches() const
    {
      return (n_cells() + n_lanes - 1) / n_lanes;
    }

    unsigned int
    n_owned_nodes() const
    {
      return partitioner->locally_owned_size();
    }

    unsigned int
    n_local_nodes() const
    {
      return n_owned_nodes() + partitioner->n_ghost_indices();
    }

    /**
     * The local indices of a cell's nodes, in lexicographic order, followed by
     * those of the next cells. The last cell repeats to fill its batch.
     */
    const unsigned int *
    nodes_of(const unsigned int cell) const
    {
      return cell_nodes.data() + std::size_t(cell) * nodes_per_cell;
    }

    /** Distributes FE_Q^dim, numbered like a NodalVector with dim components.
     */
    void
    distribute_vector_dofs(DoFHandler<dim> &vector_dof_handler) const;

    /** The moving boundary's link to each phase. */
    std::vector<const BoundaryLink<dim> *>
    sides() const
    {
      if (facing.topology.nodes.empty())
        return {&moving};
      return {&moving, &facing};
    }

    /** For each local node. */
    std::vector<unsigned int>
    node_phases() const;

    const Forest<dim> &forest;
    const MPI_Comm     communicator;
    const unsigned int degree;
    const unsigned int nodes_per_cell;
    DoFHandler<dim>    dof_handler;
    BoundaryLink<dim>  moving;
    BoundaryLink<dim>  fixed;

    /** The second phase's nodes on the moving boundary, by the same numbers. */
    BoundaryLink<dim> facing;

    std::shared_ptr<const Utilities::MPI::Partitioner> partitioner;

    /** Only at degree 1, on a refined mesh. */
    std::optional<Families<dim>> families;

  private:
    std::shared_ptr<const Utilities::MPI::Partitioner> vector_partitioner;

    std::vector<unsigned int> cell_nodes;
  };
} // namespace comoving
