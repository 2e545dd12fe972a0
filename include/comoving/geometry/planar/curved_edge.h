#pragma once

#include <comoving/geometry/planar/outline.h>

namespace comoving
{
  /** A boundary edge of a coarse cell: polynomial pieces of equal width. */
  struct CurvedEdge
  {
    /** The point at @p u, from 0 to 1. */
    Point<2>
    operator()(double u) const;

    unsigned int degree;

    /** The Gauss-Lobatto nodes of the pieces, which share their ends. */
    std::vector<Point<2>> nodes;
  };

  /**
   * The outline from @p begin to @p end, nearly by arc length, as a smooth
   * function up to round-off. Empty if it is too rough for that.
   */
  std::optional<CurvedEdge>
  trace_edge(const Outline &outline, double begin, double end);

  /** An edge that follows a rough outline, and how far it strays from it. */
  struct FittedEdge
  {
    CurvedEdge edge;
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
