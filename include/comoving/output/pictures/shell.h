#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/output/pictures/curves.h>

#include <array>
#include <vector>

namespace comoving::pictures
{
  /** Surfaces as flat facets, counterclockwise from outside. */
  struct Shell
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(vertices, facets, facets_per_side);
    }

    std::vector<Point<3>>                    vertices;
    std::vector<std::array<unsigned int, 4>> facets;

    /**
     * Each face of the mesh is a square of this many consecutive facets a
     * side, row by row. Zero if the facets are coarser than the mesh.
     */
    unsigned int facets_per_side = 0;
  };

  /** Divides or merges the faces of a boundary into at most @p max_facets. */
  Shell
  make_shell(const Surface<3> &boundary, std::size_t max_facets);

  /** A plane through the largest component, across its thinnest direction. */
  Plane
  central_plane(const Surface<3> &boundary);

  /** The curves of a section, in at most @p max_points points. */
  Curves
  outline(const Surface<3> &boundary,
          const Plane      &plane,
          std::size_t       max_points);
} // namespace comoving::pictures
