#pragma once

#include <comoving/geometry/shapes/interface.h>

namespace comoving
{
  /** The subsection of @p geometry for one boundary. */
  Section
  section_of(const Section &geometry, FaceKind kind);

  /** The 2D domain at the start, as shapes and their `Domain side` give it. */
  struct FirstDomain
  {
    /**
     * Reads the subsection @p geometry. Without a fixed shape, @p fixed is
     * null. Throws InputError or MeshingError, and does not communicate.
     */
    FirstDomain(const Section              &geometry,
                const shapes::Interface<2> &moving,
                const shapes::Interface<2> *fixed,
                bool                        is_axisymmetric,
                bool                        keeps_wall = false);

    /** With tags. The axis is fixed. */
    std::vector<Curve> loops;

    /** With `Both sides`, those of the second phase. */
    std::vector<Curve> second_loops;

    /**
     * If it @p keeps_wall, if the moving boundary has ends, or if the domain
     * leaves some of the fixed shape dry: the whole fixed shape and the axis,
     * with the domain's side on their left. What has no end is closed far away.
     */
    std::vector<Curve> wall_loops;

    /** Whether there is a fixed shape, but no part of it bounds the domain. */
    bool is_afloat = false;
  };

  /** The same for a mesh file, whose @p boundary tells the domain's side. */
  std::vector<Curve>
  wall_loops_around(const TaggedSurface<2>     &boundary,
                    const shapes::Interface<2> &fixed,
                    bool                        is_axisymmetric);

  InputError
  unbounded_domain(const Section &boundary);
} // namespace comoving
