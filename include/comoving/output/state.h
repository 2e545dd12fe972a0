#pragma once

#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /** A run at its start or after an accepted step. Valid until the next step.
   */
  template <int dim>
  struct State
  {
    const MovingMesh<dim> &mesh;

    /** On mesh.dof_handler(), with ghost values; null if the model has no
     * state. */
    const NodalVector *u;

    /** On mesh.vector_dof_handler(): the mean velocity of the last step, or
     * zero. */
    const NodalVector &w;

    unsigned long step;
    double        time;

    /** The nodes of two states with the same count are the same nodes. */
    unsigned long n_remeshings;

    /** Whether `Output/Interval` asks for a snapshot. */
    bool is_snapshot;

    /** The changes of topology so far. */
    std::size_t n_events = 0;
  };
} // namespace comoving
