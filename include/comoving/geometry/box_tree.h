#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace comoving
{
  /**
   * Finds the items whose weight plus distance from a point is small, which an
   * R-tree cannot do. Items that follow each other should be near each other,
   * as they are along a curve.
   */
  template <int dim>
  class BoxTree
  {
  public:
    struct Box
    {
      /** The box with two opposite corners. */
      Box(const Point<dim> &a      = {},
          const Point<dim> &b      = {},
          const double      weight = 0)
        : weight(weight)
      {
        for (int d = 0; d < dim; ++d)
          std::tie(lower[d], upper[d]) = std::minmax(a[d], b[d]);
      }

      void
      merge(const Box &other)
      {
        for (int d = 0; d < dim; ++d)
          {
            lower[d] = std::min(lower[d], other.lower[d]);
            upper[d] = std::max(upper[d], other.upper[d]);
          }
        weight = std::min(weight, other.weight);
      }

      double
      cost(const Point<dim> &point) const
      {
        Tensor<1, dim> excess;
        for (int d = 0; d < dim; ++d)
          excess[d] = std::max({lower[d] - point[d], point[d] - upper[d], 0.});
        return weight + excess.norm();
      }

      Point<dim> lower, upper;
      double     weight;
    };

    explicit BoxTree(std::vector<Box> items = {})
    {
      levels.push_back(std::move(items));
      while (levels.back().size() > 1)
        {
          std::vector<Box> parents;
          for (std::size_t i = 0; i < levels.back().size(); ++i)
            if (i % 2 == 0)
              parents.push_back(levels.back()[i]);
            else
              parents.back().merge(levels.back()[i]);
          levels.push_back(std::move(parents));
        }
    }

    /**
     * Calls `visit(item, cost)` for the items whose cost is below @p limit,
     * roughly the cheapest first. The visitor may lower the limit.
     */
    template <typename Visitor>
    void
    search(const Point<dim> &point,
           const double     &limit,
           const Visitor    &visit) const
    {
      if (!levels.back().empty())
        descend(levels.size() - 1,
                0,
                levels.back()[0].cost(point),
                point,
                limit,
                visit);
    }

  private:
    template <typename Visitor>
    void
    descend(const std::size_t level,
            const std::size_t index,
            const double      cost,
            const Point<dim> &point,
            const double     &limit,
            const Visitor    &visit) const
    {
      if (cost >= limit)
        return;
      if (level == 0)
        return visit(index, cost);

      const std::vector<Box> &children = levels[level - 1];
      const double            costs[2] = {children[2 * index].cost(point),
                               2 * index + 1 < children.size() ?
                                            children[2 * index + 1].cost(point) :
                                            limit};
      const unsigned int      first    = costs[1] < costs[0] ? 1 : 0;
      for (const unsigned int c : {first, 1 - first})
        descend(level - 1, 2 * index + c, costs[c], point, limit, visit);
    }

    std::vector<std::vector<Box>> levels;
  };
} // namespace comoving
