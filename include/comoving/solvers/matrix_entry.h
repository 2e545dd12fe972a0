#pragma once

#include <cstddef>
#include <vector>

namespace comoving
{
  /** Entries with the same row and column add up. */
  struct MatrixEntry
  {
    int    row;
    int    column;
    double value;
  };

  /** Dense symmetric parts of a matrix, all of one size. They are far quicker
   * to order than their entries. */
  struct DenseBlocks
  {
    /** Takes an unknown's row and column out of a block. */
    static constexpr int left_out = -1;

    std::size_t
    count() const
    {
      return unknowns.size() / size;
    }

    const int *
    unknowns_of(const std::size_t block) const
    {
      return &unknowns[block * size];
    }

    /** Calls `visit(i, j, value)` for each pair of a @p block's unknowns, and
     * each with itself. */
    template <typename Visit>
    void
    for_each_entry(const std::size_t block, const Visit &visit) const
    {
      const int    *own = unknowns_of(block);
      const double *row = &values[block * size * (size + 1) / 2];
      for (std::size_t i = 0; i < size; row += ++i)
        for (std::size_t j = 0; j <= i && own[i] != left_out; ++j)
          if (own[j] != left_out)
            visit(own[i], own[j], row[j]);
    }

    std::size_t      size = 1;
    std::vector<int> unknowns;

    /** The lower triangles, row by row. */
    std::vector<double> values;
  };
} // namespace comoving
