#pragma once

#include <comoving/geometry/cells/straight_mesh.h>

#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/vector.hpp>


namespace comoving
{
  /** An open curve through Gauss-Lobatto @p nodes, whose faces share their
   * ends. */
  Surface<2>
  open_curve(unsigned int degree, std::vector<Point<2>> nodes);

  /** Its point at @p u, from 0 to 1, of which each face has an equal share. */
  Point<2>
  point_along(const Surface<2> &curve, double u);

  /**
   * What every mesher makes, as plain data that can be sent to other ranks.
   * Each cell is the multilinear map of its vertices plus a polynomial bend
   * that vanishes at them. So moving a vertex keeps the mesh continuous, and a
   * straight cell needs no storage. A MeshChart adds the boundary's true shape.
   */
  template <int dim>
  struct CurvedMesh : StraightMesh<dim>
  {
    using typename StraightMesh<dim>::Cell;

    /** An empty @p bend makes the cell straight. */
    void
    add_cell(const Cell &cell, const std::vector<Tensor<1, dim>> &bend = {});

    /** Adds a mesh of the same degree for the other side of the moving faces.
     */
    void
    add_second_phase(const CurvedMesh &second);

    bool
    is_bent(const unsigned int cell) const
    {
      return bend_of_cell[cell] != straight;
    }

    /** Renumbers the corners of a cell by a rotation or a reflection. */
    void
    reorder(unsigned int cell, const Cell &reordered);

    Tensor<1, dim>
    bend(unsigned int cell, const Point<dim> &unit_point) const;

    Point<dim>
    position(const unsigned int cell, const Point<dim> &unit_point) const
    {
      return this->straight_position(cell, unit_point) + bend(cell, unit_point);
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      const auto transfer_size = [&](auto &values) {
        std::size_t size = values.size();
        archive    &size;
        values.resize(size);
      };
      // Value by value, the bends of a large file would take seconds.
      const auto transfer = [&](auto &values) {
        transfer_size(values);
        archive &boost::serialization::make_binary_object(
          values.data(), values.size() * sizeof(values[0]));
      };

      archive &this->n_refinements &degree;
      transfer(this->vertices);
      transfer(this->cells);
      transfer(this->boundary_faces);
      transfer(bend_of_cell);
      transfer(bends);
      transfer_size(traced_edges);
      for (Surface<2> &edge : traced_edges)
        archive &edge.degree &edge.nodes &edge.face_nodes &edge.groups;
    }

    /** The degree of the bends. */
    unsigned int degree = 1;

    /**
     * In 2D, nothing or an open_curve() for each boundary face, in the
     * direction of a Surface. It has the detail that refined cells need and a
     * bend lacks.
     */
    std::vector<Surface<2>> traced_edges;

  private:
    static constexpr unsigned int straight = numbers::invalid_unsigned_int;

    /** For each cell, where its bend starts, in cells, or `straight`. */
    std::vector<unsigned int> bend_of_cell;

    /** The values of each bend in turn at lobatto_points(degree). */
    std::vector<Tensor<1, dim>> bends;
  };
} // namespace comoving
