#pragma once

#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/sparse_cholesky.h>

#include <vector>

namespace comoving
{
  /**
   * The Laplace matrix with the nodes inside each cell eliminated. What is left
   * acts on the skeleton: the nodes on the cells' faces. It keeps the matrix of
   * the mesh as it stood, and serves while the mesh moves.
   */
  template <int dim>
  class CondensedCells
  {
  public:
    /** Adds the own cells' part of the skeleton's matrix to @p entries.
     * Collective. */
    CondensedCells(const MovingMesh<dim>      &mesh,
                   const LaplaceOperator<dim> &laplace,
                   std::vector<MatrixEntry>   &entries);

    int
    n_skeleton_nodes() const
    {
      return skeleton_size;
    }

    /** The number on the skeleton of a local node, or -1 inside a cell. */
    int
    on_skeleton(const unsigned int local_node) const
    {
      AssertIndexRange(local_node, skeleton_index.size());
      return skeleton_index[local_node];
    }

    /**
     * Adds this rank's part of the load in a @p component of @p field to the
     * @p skeleton, and leaves in @p field what expand() needs.
     */
    void
    condense(NodalVector &field,
             unsigned int component,
             double      *skeleton) const;

    /**
     * Makes a @p component of @p field the solution, given that on the
     * @p skeleton. It must come from condense(), or be zero if no load lies
     * inside the cells.
     */
    void
    expand(NodalVector  &field,
           unsigned int  component,
           const double *skeleton) const;

  private:
    void
    number_skeleton();

    void
    factorise(const LaplaceOperator<dim> &laplace,
              std::vector<MatrixEntry>   &entries);

    /** Calls `visit(lane, i, local node)` for the cells of a batch. */
    template <typename Visitor>
    void
    for_each_node(unsigned int batch, const Visitor &visit) const;

    const NodalSpace<dim> &space;

    /** The nodes of a cell, with the n_inner ones inside it first. */
    std::vector<unsigned int> order;
    unsigned int              n_inner = 0;

    std::vector<int> skeleton_index;
    int              skeleton_size = 0;

    /**
     * By batch, the first n_inner columns of L in the cells' L D L^T, row by
     * row, with the inverse of D on the diagonal.
     */
    std::vector<Lanes> factors;
    std::size_t        factors_per_batch = 0;
  };
} // namespace comoving
