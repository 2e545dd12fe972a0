#pragma once

#include <comoving/numerics/box_tree.h>

namespace comoving
{
  /**
   * The edge length wanted at each place: small where something has asked for
   * that, and growing at a bounded rate from there up to a maximum.
   */
  template <int dim>
  class GradedSizes
  {
  public:
    struct Demand
    {
      Point<dim> place;
      double     size;
    };

    /** An edge may be longer than its neighbour by the share @p growth. */
    GradedSizes(const double min_size,
                const double max_size,
                const double growth)
      : min_size(min_size)
      , max_size(max_size)
      , growth(growth)
    {}

    void
    add(const std::vector<Demand> &demands)
    {
      for (const Demand &demand : demands)
        items.push_back({{demand.place, demand.place},
                         std::max(demand.size, min_size) / growth});
      tree = BoxTree<dim>(items);
    }

    /** Takes in the demands of a field with the same growth. */
    void
    add(const GradedSizes &other)
    {
      Assert(other.growth == growth, ExcMessage("The growth differs."));
      items.insert(items.end(), other.items.begin(), other.items.end());
      tree = BoxTree<dim>(items);
    }

    double
    operator()(const Point<dim> &point) const
    {
      double lowest = max_size / growth;
      tree.search({point, point}, lowest, [&](std::size_t, const double cost) {
        lowest = cost;
      });
      return lowest * growth;
    }

  private:
    double                                   min_size, max_size, growth;
    std::vector<typename BoxTree<dim>::Item> items;
    BoxTree<dim>                             tree;
  };
} // namespace comoving
