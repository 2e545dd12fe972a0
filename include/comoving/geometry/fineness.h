#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <vector>

namespace comoving
{
  /** Which sizes the parameters name, rather than leave to `auto`. */
  struct NamedSizes
  {
    bool file;
    bool size;
    bool cells_per_turn;

    /** Whether the mesh is to be uniform. */
    bool uniform;
  };

  /** How a mesh is to differ from the one that the parameters alone give. */
  struct Fineness
  {
    /** How many more times every cell is to be halved. */
    unsigned int level = 0;

    /** Zero for the degree that the Geometry was made for. */
    unsigned int degree = 0;

    /** What multiplies the lengths of edges that the parameters leave to
     * `auto`. */
    double auto_scale = 1;

    /** The same for those that they name. */
    double named_scale = 1;

    /** The share by which graded cells grow from one to the next. */
    double growth = 0.3;

    /** What multiplies the number of halvings towards a corner. */
    double corner_depth = 1;

    /** What multiplies the shortest edges that a 2D bend or gap may ask for. */
    double floor_scale = 1;
  };

  /** The longest that an edge of the moving boundary may be at a place. */
  template <int dim>
  struct EdgeLimit
  {
    Point<dim> place;
    double     length;
  };

  template <int dim>
  using EdgeLimits = std::vector<EdgeLimit<dim>>;
} // namespace comoving
