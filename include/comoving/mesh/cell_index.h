#pragma once

#include <comoving/mesh/moving_mesh.h>
#include <comoving/numerics/box_tree.h>

#include <limits>
#include <optional>

namespace comoving
{
  /**
   * Finds points in this rank's cells, as they stand. RemotePointEvaluation
   * would invert a MappingFEField, which builds an FEValues for each Newton
   * step, and it knows neither phases nor points just outside. Does not
   * communicate.
   */
  template <int dim>
  class CellIndex
  {
  public:
    /** Of the cells of one @p phase, or of all. */
    explicit CellIndex(const MovingMesh<dim>      &mesh,
                       std::optional<unsigned int> phase = {});

    struct Place
    {
      unsigned int cell = 0;
      Point<dim>   unit_point;

      /** How far outside the cell the point is, and the cell's size. */
      double miss = std::numeric_limits<double>::infinity(), size = 1;
    };

    /** About the nearest, if one is within the distance @p reach. */
    Place
    find(const Point<dim> &point, double reach) const;

    /** The shape functions of the cell at a @p place. */
    std::vector<double>
    shape_values(const Place &place) const;

    /** Around all of the cells. */
    Box<dim> box;

  private:
    /** By Newton's method, within the unit cell. */
    Place
    place_in(unsigned int cell, const Point<dim> &point) const;

    const MovingMesh<dim>                   &mesh;
    std::vector<unsigned int>                cells;
    std::vector<typename BoxTree<dim>::Item> items;
    BoxTree<dim>                             tree;
  };
} // namespace comoving
