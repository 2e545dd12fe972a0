#pragma once

// The one place that knows how deal.II's versions differ.

#include <comoving/base/config.h>

#include <deal.II/base/config.h>
#include <deal.II/base/index_set.h>

#include <mpi.h>

namespace comoving
{
  /** Empties an AffineConstraints object and sizes it for this rank. */
  template <typename Constraints>
  void
  reinit_constraints(Constraints                     &constraints,
                     [[maybe_unused]] const IndexSet &owned,
                     const IndexSet                  &stored)
  {
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, stored);
#else
    constraints.reinit(stored);
#endif
  }

  template <typename Triangulation>
  MPI_Comm
  communicator_of(const Triangulation &triangulation)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return triangulation.get_mpi_communicator();
#else
    return triangulation.get_communicator();
#endif
  }
} // namespace comoving
