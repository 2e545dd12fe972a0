#pragma once

#include <comoving/geometry/planar/region.h>

namespace comoving
{
  /**
   * The edge length wanted at each place: small where something has asked for
   * that, and growing at a bounded rate from there up to a maximum.
   */
  class SizeField
  {
  public:
    struct Demand
    {
      Point<2> place;
      double   size;
    };

    /** An edge may be longer than its neighbour by the share @p growth. */
    SizeField(const double min_size, const double max_size, const double growth)
      : min_size(min_size)
      , max_size(max_size)
      , growth(growth)
    {}

    void
    add(const std::vector<Demand> &demands);

    /** Takes in the demands of a field with the same growth. */
    void
    add(const SizeField &other);

    double
    operator()(const Point<2> &point) const;

  private:
    double                        min_size, max_size, growth;
    std::vector<BoxTree<2>::Item> items;
    BoxTree<2>                    tree;
  };

  /**
   * The shortest edge that a bend may ask for, on a curve of the given length
   * in a mesh of the given size. It keeps a cusp from taking ever more cells.
   */
  double
  smallest_size_at_bends(double size, double length, double cells_per_turn);

  /**
   * The sizes of the coarse cells, which are @p size away from the boundary
   * and will be cut into @p n_parts along each edge. They are smaller along
   * bends, in gaps, towards corners and where the request limits them; in a
   * uniform mesh, only as far as valid cells need.
   */
  SizeField
  graded_sizes(const Region      &region,
               const MeshRequest &request,
               double             size,
               double             n_parts);
} // namespace comoving
