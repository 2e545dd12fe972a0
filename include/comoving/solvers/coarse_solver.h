#pragma once

#include <comoving/solvers/coarse_matrix.h>

#include <memory>

namespace comoving
{
  /** An exact or approximate inverse of an assembled matrix. */
  class CoarseSolver
  {
  public:
    virtual ~CoarseSolver() = default;

    virtual void
    vmult(NodalVector &solution, const NodalVector &load) const = 0;
  };

  /** Gathers the matrix, and factorises it on every rank. */
  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_direct_solver(const EllipticOperator<dim> &fine,
                     const NodalSpace<dim>       &coarse,
                     const NormalFrames<dim>     &frames);

  /** One V-cycle of Trilinos's smoothed aggregation multigrid, ML. */
  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const EllipticOperator<dim> &fine,
                           const NodalSpace<dim>       &coarse,
                           const NormalFrames<dim>     &frames);

  /** Gives this rank's contributions to a matrix. */
  using RowSource = std::function<void(const RowConsumer &)>;

  /** The same cycle for any scalar matrix. */
  std::unique_ptr<CoarseSolver>
  make_algebraic_multigrid(const Utilities::MPI::Partitioner &nodes,
                           unsigned int                       usual_row_length,
                           const RowSource                   &rows);

  /**
   * A V-cycle that smooths with an EdgeMatrix, and leaves only the families'
   * corners to ML. The unknown must be a scalar that is not joined.
   */
  template <int dim>
  std::unique_ptr<CoarseSolver>
  make_family_cycle(const EllipticOperator<dim> &fine,
                    const NodalSpace<dim>       &coarse,
                    const NormalFrames<dim>     &frames);
} // namespace comoving
