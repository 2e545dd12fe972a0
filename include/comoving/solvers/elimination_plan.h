#pragma once

#include <comoving/solvers/matrix_entry.h>

#include <memory>
#include <vector>

namespace comoving
{
  /**
   * All that a multifrontal factorisation can know before it sees the values:
   * the order of the unknowns, and the dense fronts that eliminate them. The
   * last unknowns may be kept.
   */
  class EliminationPlan
  {
  public:
    EliminationPlan(int                             size,
                    int                             n_kept,
                    const std::vector<MatrixEntry> &lower_triangle,
                    const DenseBlocks              &dense);

    /** The same, from among the last few if one had entries in these places.
     * A mesh's matrices change with every step, but their patterns never do.
     * Plans do not push out those of another @p shelf. */
    static std::shared_ptr<const EliminationPlan>
    recent(int                             size,
           int                             n_kept,
           const std::vector<MatrixEntry> &entries,
           const DenseBlocks              &dense,
           unsigned int                    shelf);

    struct Front
    {
      /** Where its `rows` and its `entries` begin. */
      std::size_t first_row, first_entry;

      /** The pivots are the first of the rows. */
      int n_rows, n_pivots, n_entries;

      /** How many of the earlier fronts that wait are added to this one. */
      int n_children;
    };

    /** Children come before their parent. */
    std::vector<Front> fronts;

    /** The unknowns of each front, in the order of elimination. */
    std::vector<int> rows;

    /** An entry of the matrix, and its row and column in a front. */
    struct Placement
    {
      int entry, row, column;
    };

    /** Of all entries but those between two kept unknowns. */
    std::vector<Placement> entries;

    /** The dense blocks, front by front, and where those of each front begin.
     * After the last come those with only kept unknowns. */
    std::vector<int> blocks, block_starts;

    int most_rows = 0;
  };
} // namespace comoving
