#pragma once

#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/shapes/outline.h>

namespace comoving
{
  /**
   * The outline from @p begin to @p end, nearly by arc length, as an
   * open_curve() that is smooth up to round-off. Empty if it is too rough for
   * that.
   */
  std::optional<Surface<2>>
  trace_edge(const Outline &outline, double begin, double end);

  /** An edge that follows a rough outline, and how far it strays from it. */
  struct FittedEdge
  {
    Surface<2> edge;
    double     deviation;
  };

  /**
   * The outline from @p begin to @p end as @p n_pieces faces of the given
   * degree. From degree 2, each face encloses the same area as its part of the
   * outline, so that errors cannot add up over many remeshings.
   */
  FittedEdge
  fit_edge(const Outline &outline,
           double         begin,
           double         end,
           unsigned int   n_pieces,
           unsigned int   degree);
} // namespace comoving
