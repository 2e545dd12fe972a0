#pragma once

#include <comoving/base/config.h>

#include <boost/pending/disjoint_sets.hpp>

#include <map>
#include <vector>

namespace comoving
{
  /**
   * Numbers @p n_items from 0, in the order of their first appearance, so that
   * those with a node in common agree. @p nodes_of gives an item's nodes.
   */
  template <typename NodesOf>
  std::vector<unsigned int>
  label_connected(const std::size_t n_items,
                  const std::size_t n_nodes,
                  const NodesOf    &nodes_of)
  {
    boost::disjoint_sets_with_storage<> sets(n_nodes);
    for (std::size_t i = 0; i < n_items; ++i)
      {
        const auto &nodes = nodes_of(i);
        for (const unsigned int node : nodes)
          sets.union_set(nodes[0], node);
      }

    std::map<std::size_t, unsigned int> label_of_set;
    std::vector<unsigned int>           labels(n_items);
    for (std::size_t i = 0; i < n_items; ++i)
      labels[i] =
        label_of_set.emplace(sets.find_set(nodes_of(i)[0]), label_of_set.size())
          .first->second;
    return labels;
  }
} // namespace comoving
