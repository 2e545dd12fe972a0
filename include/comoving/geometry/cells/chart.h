#pragma once

#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/geometry/cells/curved_mesh.h>

#include <map>
#include <unordered_map>

namespace comoving
{
  /** The true shapes of those kinds of face that have one. */
  template <int dim>
  using BoundaryShapes = std::map<FaceKind, Projection<dim>>;

  /** A point near the line or the corner where some @p shapes meet, taken onto
   * it. */
  template <int dim>
  Point<dim>
  onto_all(const std::vector<const Projection<dim> *> &shapes,
           Point<dim>                                  point);

  /**
   * The cells of a CurvedMesh, with their boundary faces taken onto their
   * traced edges or their shapes. That displacement is blended into the cells
   * that touch them, as Gordon and Hall do.
   */
  template <int dim>
  class MeshChart
  {
  public:
    /** The vertices must be on the shapes. Both arguments must outlive it. */
    MeshChart(const CurvedMesh<dim> &mesh, const BoundaryShapes<dim> &shapes);

    /** Gives the shape of a boundary face, or null. */
    using ShapeOfFace =
      std::function<const Projection<dim> *(const BoundaryFace &)>;

    MeshChart(const CurvedMesh<dim> &mesh, const ShapeOfFace &shape_of);

    static void
    put_vertices_on_shapes(CurvedMesh<dim>           &mesh,
                           const BoundaryShapes<dim> &shapes);

    static void
    put_vertices_on_shapes(CurvedMesh<dim> &mesh, const ShapeOfFace &shape_of);

    /** The @p mesh with a chart that owns all that it refers to. */
    static CoarseMesh<dim>
    coarse_mesh(CurvedMesh<dim> mesh, BoundaryShapes<dim> shapes = {});

    /** As CoarseMesh::Chart. */
    void
    operator()(unsigned int                       cell,
               const ArrayView<const Point<dim>> &unit_points,
               const ArrayView<Point<dim>>       &points) const;

    bool
    is_straight(unsigned int cell) const;

  private:
    /** A face or an edge of a cell that has a true shape. */
    struct Side
    {
      /** A bit for each coordinate that is constant on it, and their values. */
      unsigned int pinned_axes, pinned_values;
      /** Of an edge: one, less the number of faces that move it already. */
      int factor;
      /** Where a point of the unit cell on it belongs, given where it is. */
      std::function<Point<dim>(const Point<dim> &, const Point<dim> &)>
        true_place;
    };

    /** Adds an @p edge between faces of some @p shapes to a cell's @p sides. */
    static void
    add_edge(Side                                        edge,
             const std::vector<const Projection<dim> *> &shapes,
             std::vector<Side>                          &sides);

    const CurvedMesh<dim>                              *mesh;
    std::unordered_map<unsigned int, std::vector<Side>> sides_of_cell;
  };
} // namespace comoving
