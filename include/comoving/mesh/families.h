#pragma once

#include <comoving/mesh/lanes.h>

#include <optional>
#include <vector>

namespace comoving
{
  template <int dim>
  class NodalSpace;

  /** This rank's cells of a Q_1 space, by the parents that the last refinement
   * has split. */
  template <int dim>
  class Families
  {
  public:
    static constexpr unsigned int n_children = 1U << dim,
                                  n_nodes    = dim == 2 ? 9 : 27;

    /** Empty on all ranks if the mesh is not refined, or a family is divided
     * between ranks. Collective. */
    static std::optional<Families>
    of(const NodalSpace<dim> &space);

    /** The place of a @p child's @p corner among its family's nodes. */
    static constexpr unsigned int
    node_of(const unsigned int child, const unsigned int corner)
    {
      unsigned int node = 0;
      for (int d = dim - 1; d >= 0; --d)
        node = 3 * node + ((child >> d) & 1U) + ((corner >> d) & 1U);
      return node;
    }

    unsigned int
    size() const
    {
      return places.size() / n_children;
    }

    unsigned int
    n_batches() const
    {
      return (size() + n_lanes - 1) / n_lanes;
    }

    /** The local indices of a family's nodes in lexicographic order, followed
     * by those of the next. The last repeats to fill its batch. */
    const unsigned int *
    nodes_of(const unsigned int family) const
    {
      return nodes.data() + std::size_t(family) * n_nodes;
    }

    unsigned int
    family_of(const unsigned int cell) const
    {
      return places[cell] / n_children;
    }

    /** Which child a @p cell is. */
    unsigned int
    child_of(const unsigned int cell) const
    {
      return places[cell] % n_children;
    }

  private:
    std::vector<unsigned int> places;
    std::vector<unsigned int> nodes;
  };
} // namespace comoving
