#pragma once

#include <comoving/solvers/normal_frames.h>

#include <deal.II/base/types.h>

#include <functional>
#include <vector>

namespace comoving
{
  /** A part of a matrix row, in global indices. */
  struct MatrixRow
  {
    types::global_dof_index              index;
    std::vector<types::global_dof_index> columns;
    std::vector<double>                  values;
  };

  using RowConsumer = std::function<void(const MatrixRow &)>;

  /**
   * Computes the Galerkin matrix of an operator on a subspace, in the frames,
   * and passes this rank's contributions to @p add. A row may come in several
   * parts and from several ranks. Held nodes get rows of the identity. So do
   * those of a joined second phase, whose entries go to the first's.
   */
  template <int dim>
  void
  assemble_coarse_matrix(const EllipticOperator<dim> &fine,
                         const NodalSpace<dim>       &coarse,
                         const NormalFrames<dim>     &frames,
                         const RowConsumer           &add);

  /** For a scalar, the same cell by cell and row by row, with no node held or
   * joined. */
  template <int dim>
  std::vector<double>
  coarse_cell_matrices(const EllipticOperator<dim> &fine,
                       const NodalSpace<dim>       &coarse,
                       const NormalFrames<dim>     &frames);
} // namespace comoving
