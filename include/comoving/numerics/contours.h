#pragma once

#include <comoving/base/config.h>

#include <algorithm>
#include <map>
#include <set>
#include <vector>

namespace comoving
{
  /**
   * Marching squares, on cells with any number of nodes: it links the edges
   * that lead out of a region into chains, which have the region to their left.
   * deal.II's MarchingCubeAlgorithm needs a DoFHandler, and links nothing.
   */
  template <typename Node>
  class ContourTracer
  {
  public:
    /** From a node that is inside to one that is not. */
    using Cut = std::pair<Node, Node>;

    struct Chain
    {
      std::vector<Cut> cuts;
      /** For each cut, the cell that the chain enters there. */
      std::vector<std::size_t> cells;
      /** If not, it ends where it leaves the last of its cells. */
      bool is_closed = false;
    };

    /** Those of a counterclockwise @p ring, from one that leaves the region. */
    template <typename Ring, typename IsInside>
    static std::vector<Cut>
    cuts_around(const Ring &ring, const IsInside &is_inside)
    {
      std::vector<Cut> cuts;
      for (std::size_t i = 0; i < ring.size(); ++i)
        if (const Node &a = ring[i], &b = ring[(i + 1) % ring.size()];
            is_inside(a) != is_inside(b))
          cuts.push_back(is_inside(a) ? Cut(a, b) : Cut(b, a));
      if (!cuts.empty() && !is_inside(ring[0]))
        std::rotate(cuts.begin(), cuts.begin() + 1, cuts.end());
      return cuts;
    }

    /** Takes the cuts_around() a cell. */
    void
    add(const std::size_t cell, const std::vector<Cut> &cuts)
    {
      for (std::size_t i = 0; i + 1 < cuts.size(); i += 2)
        links[cuts[i]] = {cuts[i + 1], cell};
    }

    /** The open ones come first. Empties the tracer. */
    std::vector<Chain>
    take_chains()
    {
      std::set<Cut> heads;
      for (const auto &link : links)
        heads.insert(heads.end(), link.first);
      for (const auto &link : links)
        heads.erase(link.second.first);

      std::vector<Chain> chains;
      while (!links.empty())
        {
          Chain &chain    = chains.emplace_back();
          chain.is_closed = heads.empty();
          Cut cut         = heads.empty() ? links.begin()->first :
                                            heads.extract(heads.begin()).value();
          while (const auto link = links.extract(cut))
            {
              chain.cuts.push_back(cut);
              chain.cells.push_back(link.mapped().second);
              cut = link.mapped().first;
            }
        }
      return chains;
    }

  private:
    std::map<Cut, std::pair<Cut, std::size_t>> links;
  };
} // namespace comoving
