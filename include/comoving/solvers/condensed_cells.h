#pragma once

#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/matrix_entry.h>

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
    /** Makes @p blocks the own cells' part of the skeleton's matrix.
     * Collective. */
    CondensedCells(const MovingMesh<dim>      &mesh,
                   const LaplaceOperator<dim> &laplace,
                   DenseBlocks                &blocks);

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
     * Adds this rank's part of the load in @p field to the @p skeleton, one
     * component after the other, and leaves in @p field what expand() needs.
     */
    void
    condense(NodalVector &field, double *skeleton) const;

    /**
     * Makes @p field the solution, given that on the @p skeleton. It must come
     * from condense(), or be zero if no load lies inside the cells.
     */
    void
    expand(NodalVector &field, const double *skeleton) const;

    /** Reading them is what a solve costs, and a preconditioner needs no more
     * digits. */
    using Factor = float __attribute__((vector_size(n_lanes * sizeof(float))));

    /** The cells' L D L^T, by batch. */
    struct Factors
    {
      unsigned int n_nodes = 0, n_inner = 0;

      /** For each lane, the local numbers of the inner nodes, and then those on
       * the skeleton of the others. */
      std::vector<unsigned int> numbers;

      /** The first n_inner columns below the diagonal, row by row. */
      std::vector<Factor> of_l;

      std::vector<Lanes> inverse_of_d;
    };

  private:
    void
    number_skeleton();

    void
    factorise(const LaplaceOperator<dim> &laplace, DenseBlocks &blocks);

    const NodalSpace<dim> &space;

    /** The nodes of a cell, with those inside it first. */
    std::vector<unsigned int> order;

    std::vector<int> skeleton_index;

    int skeleton_size = 0;

    /** The local nodes that are owned, and on the skeleton. */
    std::vector<unsigned int> own_skeleton;

    Factors factors;
  };
} // namespace comoving
