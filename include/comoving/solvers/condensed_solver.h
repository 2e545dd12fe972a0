#pragma once

#include <comoving/solvers/condensed_cells.h>
#include <comoving/solvers/elliptic_operator.h>
#include <comoving/solvers/shared_cholesky.h>

#include <optional>

namespace comoving
{
  /**
   * A direct solver for the mesh as it stood. Each rank eliminates its own
   * nodes, inside the cells and then on the skeleton. All functions are
   * collective.
   */
  template <int dim>
  class CondensedSolver
  {
  public:
    /** What the constructor costs, in iterations. */
    static constexpr double setup_cost = 12;

    /**
     * The @p boundary_entries of all ranks are added to the Laplace matrix.
     * They count the unknown's components at the nodes of the moving boundary,
     * then those of a second phase if they are free, and then @p n_extra
     * unknowns without a load.
     */
    CondensedSolver(const MovingMesh<dim>          &mesh,
                    const Unknown                  &unknown,
                    const std::vector<MatrixEntry> &boundary_entries = {},
                    unsigned int                    n_extra          = 0);

    /** The solution that is zero at the held nodes. */
    void
    vmult(NodalVector &solution, const NodalVector &load) const;

    /** The solution without a load that has these @p values on the moving
     * boundary, and @p fixed_values or zero on the fixed one. The unknown must
     * be a scalar that is held on both, and stands for each component. */
    NodalVector
    extend(const std::vector<Tensor<1, dim>> &values,
           const std::vector<Tensor<1, dim>> &fixed_values) const;

  private:
    /** The numbers on the skeleton of the components at a boundary's nodes. */
    std::vector<int>
    numbers_of(const BoundaryLink<dim> &link) const;

    /** Gives the entries of the second phase's nodes to the first's. */
    void
    join_sides(DenseBlocks &blocks) const;

    /** Moves the entries of held nodes out of the matrix. */
    void
    hold_nodes(std::vector<MatrixEntry> &entries, DenseBlocks &blocks);

    const NodalSpace<dim>             &space;
    unsigned int                       n_components;
    std::optional<CondensedCells<dim>> cells;
    std::optional<SharedCholesky>      factorisation;

    bool is_joined;

    std::vector<int> moving_nodes;
    std::vector<int> facing_nodes;
    std::vector<int> fixed_nodes;
    std::vector<int> held_nodes;
    int              size = 0;

    /** The entries with a free row and a held column. */
    std::vector<MatrixEntry> couplings;
  };
} // namespace comoving
