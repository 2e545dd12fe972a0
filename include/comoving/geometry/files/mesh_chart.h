#pragma once

#include <comoving/geometry/files/curved_mesh.h>
#include <comoving/geometry/mesh_file.h>
#include <comoving/geometry/surface.h>

#include <unordered_map>

namespace comoving
{
  /** The true shapes of the boundaries; empty where the file's own counts. */
  template <int dim>
  struct BoundaryShapes
  {
    const Projection<dim> &
    of(const BoundaryFace &face) const
    {
      return face.is_moving ? moving : fixed;
    }

    Projection<dim> moving, fixed;
  };

  template <int dim>
  void
  put_vertices_on_shapes(CurvedMesh<dim>           &mesh,
                         const BoundaryShapes<dim> &shapes);

  /**
   * The cells of a CurvedMesh, with their boundary faces taken onto the shapes
   * and that displacement blended into the cells that touch them. The vertices
   * must be on the shapes already. Both arguments must outlive it.
   */
  template <int dim>
  class MeshChart
  {
  public:
    MeshChart(const CurvedMesh<dim> &mesh, const BoundaryShapes<dim> &shapes);

    /** As CoarseMesh::Chart. */
    void
    operator()(unsigned int                       cell,
               const ArrayView<const Point<dim>> &unit_points,
               const ArrayView<Point<dim>>       &points) const;

    bool
    is_straight(unsigned int cell) const;

    /** The moving or the fixed boundary, with faces joined at their vertices.
     */
    Surface<dim>
    surface(bool is_moving, unsigned int degree) const;

  private:
    /** A face or an edge of a cell that lies on a shape. */
    struct Side
    {
      /** A bit for each coordinate that is constant on it, and their values. */
      unsigned int pinned_axes, pinned_values;

      /** Of an edge: one, less the number of faces that move it already. */
      int factor;

      const Projection<dim> *projection;
    };

    const CurvedMesh<dim>                              *mesh;
    std::unordered_map<unsigned int, std::vector<Side>> sides_of_cell;
  };
} // namespace comoving
