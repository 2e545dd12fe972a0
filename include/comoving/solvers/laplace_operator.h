#pragma once

#include <comoving/mesh/lanes.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/solvers/medium.h>

#include <vector>

namespace comoving
{
  /** Which of a CellMetric's numbers a LaplaceOperator takes. */
  struct CellWeights
  {
    const Lanes *coefficients;

    /** By batch, or null. */
    const Lanes *of_cells;

    /** See Medium, or null. */
    const Lanes *reaction;
  };


  /**
   * @f$A_{ij} = \int_D \nabla\varphi_i \cdot \nabla\varphi_j@f$ on the mesh as
   * it now stands, or the same in a Medium, without boundary conditions. The
   * matrix is never stored.
   */
  template <int dim>
  class LaplaceOperator
  {
  public:
    /** See Unknown. */
    explicit LaplaceOperator(const MovingMesh<dim> &mesh,
                             bool                   is_stiffened = false,
                             const Medium          *medium       = nullptr);

    /** Applies A to a scalar field without ghost values. */
    void
    vmult(NodalVector &result, const NodalVector &field) const;

    /**
     * Adds this rank's cells' part of A, applied to each component, to the
     * owned and ghost entries of @p result. @p field has its ghost values.
     */
    void
    add_cells(NodalVector       &result,
              const NodalVector &field,
              unsigned int       n_components) const;

    /** Replaces the values on a batch of cells by their product with the cell
     * matrices. */
    void
    apply_to_batch(unsigned int batch, Lanes *nodal) const;

    /** The lower triangles of a batch's cell matrices, row by row in a square
     * @p matrix, with the nodes in other @p places. */
    void
    lower_triangles(unsigned int                     batch,
                    const std::vector<unsigned int> &places,
                    Lanes                           *matrix) const;

    NodalVector
    diagonal() const;

    /**
     * The matrix of each own cell, row by row, on the subspace of @p coarse
     * shape functions.
     */
    std::vector<double>
    cell_matrices(const NodalSpace<dim> &coarse) const;

  private:
    const MovingMesh<dim> &mesh;

    CellWeights weights;
  };

  /**
   * The shape functions of a lower degree at the nodes of a higher one, on the
   * unit cell of dimension @p cell_dim: a row for each of the nodes.
   */
  std::vector<double>
  embedding_matrix(int          cell_dim,
                   unsigned int coarse_degree,
                   unsigned int fine_degree);
} // namespace comoving
