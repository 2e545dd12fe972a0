#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/numerics/lagrange_basis.h>

#include <array>
#include <vector>

namespace comoving
{
  /**
   * A cell (k = dim) or a face (k = dim - 1), as a polynomial map of the unit
   * cube in k dimensions. Unlike FEValues, it is cheap to evaluate at points
   * that are new each time: the points of a line share most of the work.
   */
  template <int k, int dim>
  struct Patch
  {
    /** At the Gauss-Lobatto points, in lexicographic order. */
    std::vector<Point<dim>> nodes;

    unsigned int degree = 1;

    /** Of a face; see Surface. */
    unsigned int group = 0;

    Point<dim>
    position(const Point<k> &unit_point) const;
  };

  /** A Patch along a line that is parallel to an axis of the unit cube. */
  template <int k, int dim>
  class PatchLine
  {
  public:
    struct Sample
    {
      Point<dim> position;

      /** Of unit length on a face, and zero in a cell. */
      Tensor<1, dim> normal;

      /** The length, area or volume element. */
      double measure;
    };

    PatchLine(const Patch<k, dim> &patch,
              const Point<k>      &unit_point,
              unsigned int         direction);

    /** Goes to the point of the line with that unit @p coordinate. */
    Sample
    move_to(double coordinate);

    /** Collects @p value times each shape function at the current point. */
    void
    submit(double value);

    /** Adds what was collected to a @p load, with one entry for each node. */
    void
    add_to(std::vector<double> &load) const;

  private:
    using Row = std::array<double, max_degree + 1>;

    /** A row of nodes parallel to the line, and its shape function there. */
    struct NodeRow
    {
      unsigned int first_node;
      double       weight;
    };

    const LagrangeBasis &basis;
    const unsigned int   n;
    const unsigned int   direction;

    std::array<NodeRow, (max_degree + 1) * (max_degree + 1)> rows;
    unsigned int                                             n_rows = 0;
    unsigned int                                             stride = 1;

    // At the line's own nodes. The tangent along it is the position again.
    std::array<std::array<Tensor<1, dim>, max_degree + 1>, k> tangents = {};

    Row shape_values = {};
    Row collected    = {};
  };
} // namespace comoving
