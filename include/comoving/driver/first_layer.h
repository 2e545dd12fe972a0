#pragma once

#include <comoving/driver/resolution.h>
#include <comoving/models/interface.h>

// What a run does for a field whose initial value may disagree with its
// boundary values.
namespace comoving
{
  /** The longest edge that resolves a @p layer for nearly all of the run, and
   * is not far below those of a @p boundary. Infinite if these will do. */
  template <int dim>
  double
  edge_for(const models::InitialLayer &layer,
           const Surface<dim>         &boundary,
           double                      end_time,
           const Effort               &effort);

  /** One in which a @p layer spreads over the first nodes beside a @p boundary.
   * In less time, each cell would move that by its own share. */
  template <int dim>
  Lag
  lag_for(const std::optional<models::InitialLayer> &layer,
          const Surface<dim>                        &boundary,
          const SchemeSettings                      &settings,
          const Effort                              &effort);
} // namespace comoving
