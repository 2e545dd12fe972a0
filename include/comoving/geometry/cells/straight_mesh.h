#pragma once

#include <comoving/geometry/boundary/tagged_surface.h>

#include <deal.II/base/point.h>

#include <array>
#include <optional>
#include <vector>

namespace comoving
{
  /** A face of a coarse cell on the boundary, numbered as in deal.II. */
  struct BoundaryFace
  {
    unsigned int cell;
    unsigned int face;
    FaceTag      tag;

    /** 0, or 1 for a cell of the second phase. */
    unsigned int phase = 0;
  };

  /**
   * The vertices, cells and boundary faces that every form of mesh has. Two
   * phases share no vertex: each has its own copy of the moving faces.
   */
  template <int dim>
  struct StraightMesh
  {
    static constexpr unsigned int n_corners = 1U << dim;

    /** Vertices in deal.II's lexicographic order. */
    using Cell = std::array<unsigned int, n_corners>;

    /** The vertices of a face, in the order of face_to_cell_point(). */
    std::array<unsigned int, n_corners / 2>
    face_vertices(const BoundaryFace &face) const;

    /** The multilinear map of a cell's vertices. */
    Point<dim>
    straight_position(unsigned int cell, const Point<dim> &unit_point) const;

    /** Before refinement, once for each cell that has the edge, and ascending.
     */
    std::vector<double>
    edge_lengths() const;

    double
    median_edge_length() const;

    /** After refinement. */
    double
    n_fine_cells() const;

    /** For each boundary face, the number of its connected component. */
    std::vector<unsigned int>
    boundary_components() const;

    bool
    has_both_sides() const;

    /** The BoundaryFace::phase of each cell. */
    std::vector<unsigned int>
    cell_phases() const;

    /** A vertex on the boundary of a connected part that has no moving face. */
    std::optional<Point<dim>>
    find_part_without_moving_boundary() const;

    /** Every vertex belongs to a cell. */
    std::vector<Point<dim>> vertices;
    std::vector<Cell>       cells;

    /** Every face on the boundary, once. */
    std::vector<BoundaryFace> boundary_faces;

    /** How often every cell is to be halved. */
    unsigned int n_refinements = 0;
  };
} // namespace comoving
