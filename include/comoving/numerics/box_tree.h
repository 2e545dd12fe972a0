#pragma once

#include <comoving/numerics/box.h>

#include <numeric>
#include <vector>

namespace comoving
{
  /**
   * The spatial index. It finds the items whose weight plus distance from a
   * place is small, which Boost's R-tree cannot do and a SizeField needs.
   */
  template <int dim>
  class BoxTree
  {
  public:
    struct Item
    {
      Box<dim> box;
      double   weight = 0;
    };

    explicit BoxTree(const std::vector<Item> &items = {})
    {
      std::vector<unsigned int> order(items.size());
      std::iota(order.begin(), order.end(), 0U);
      nodes.reserve(2 * items.size());
      if (!items.empty())
        add_subtree(items, order.data(), order.data() + order.size());
    }

    /**
     * Calls `visit(index, cost)` for the items whose cost is below @p limit,
     * roughly the cheapest first. The visitor may lower the limit.
     */
    template <typename Visitor>
    void
    search(const Box<dim> &place,
           const double   &limit,
           const Visitor  &visit) const
    {
      if (!nodes.empty())
        descend(0, nodes[0].cost(place), place, limit, visit);
    }

  private:
    struct Node : Item
    {
      double
      cost(const Box<dim> &place) const
      {
        return this->weight + this->box.distance(place);
      }

      /** The first child comes next. A leaf has no second one, but an item. */
      unsigned int second_child = 0, item = 0;
    };

    void
    add_subtree(const std::vector<Item> &items,
                unsigned int *const      begin,
                unsigned int *const      end)
    {
      const std::size_t index = nodes.size();
      Node &node = nodes.emplace_back(Node{items[*begin], 0, *begin});
      if (end - begin == 1)
        return;

      std::for_each(begin, end, [&](const unsigned int i) {
        node.box.include(items[i].box);
        node.weight = std::min(node.weight, items[i].weight);
      });
      const int           axis   = node.box.longest_axis();
      unsigned int *const middle = begin + (end - begin) / 2;
      std::nth_element(begin, middle, end, [&](const auto a, const auto b) {
        return items[a].box.lower[axis] < items[b].box.lower[axis];
      });
      add_subtree(items, begin, middle);
      nodes[index].second_child = nodes.size();
      add_subtree(items, middle, end);
    }

    template <typename Visitor>
    void
    descend(const unsigned int index,
            const double       cost,
            const Box<dim>    &place,
            const double      &limit,
            const Visitor     &visit) const
    {
      if (cost >= limit)
        return;
      if (nodes[index].second_child == 0)
        return visit(nodes[index].item, cost);

      const unsigned int children[2] = {index + 1, nodes[index].second_child};
      const double       costs[2]    = {nodes[children[0]].cost(place),
                                        nodes[children[1]].cost(place)};
      const unsigned int first       = costs[1] < costs[0] ? 1 : 0;
      for (const unsigned int c : {first, 1 - first})
        descend(children[c], costs[c], place, limit, visit);
    }

    std::vector<Node> nodes;
  };
} // namespace comoving
