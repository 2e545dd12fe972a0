#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <functional>
#include <optional>
#include <vector>

namespace dealii
{
  template <int>
  class Quadrature;
}

namespace comoving
{
  /**
   * A quadrature on the unit cube that consists of parallel lines, each with a
   * Gauss rule on either side of one point. If those points lie where the
   * integrand jumps, the rule keeps its high order: this is Saye's method.
   * NonMatching::QuadratureGenerator has it too, but needs Hessians of the
   * level, and gives scattered points.
   */
  template <int k>
  struct LineRule
  {
    using Level = std::function<double(const Point<k> &)>;

    struct Line
    {
      /** Where it starts, on a face of the cube. */
      Point<k> foot;
      double   weight;

      /** The coordinate at which it is cut, or 0 or 1 if it is whole. */
      double cut;
    };

    /** The tensor product of @p gauss. */
    static LineRule
    whole(const Quadrature<1> &gauss);

    /**
     * The rule that follows the zeros of a @p level, which must have no more
     * than about half a wave in the cube. There is none unless the level
     * keeps its sign, or its zeros are graphs in the cube and on its sides.
     */
    static std::optional<LineRule>
    cut_by(const Level &level, const Quadrature<1> &gauss);

    /** The volume before the cuts, by which two rules can be compared. */
    double
    volume_before_cuts() const;

    unsigned int      direction = 0;
    std::vector<Line> lines;
  };
} // namespace comoving
