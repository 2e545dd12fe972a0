#pragma once

#include <comoving/solvers/matrix_entry.h>

#include <cstdint>
#include <numeric>

namespace comoving
{
  /** Takes a @p value into the @p hash of a pattern. */
  inline std::uint64_t
  mixed(std::uint64_t hash, const std::uint64_t value)
  {
    // 2^64 over the golden ratio, which mixes well.
    constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;
    hash                          = (hash ^ value) * mixer;
    return hash ^ (hash >> 32U);
  }

  /** The numbers from 0 up to a count, sorted into numbered buckets. */
  struct Buckets
  {
    template <typename BucketOf>
    Buckets(const int n_buckets, const int count, const BucketOf &bucket_of)
      : starts(n_buckets + 2)
      , members(count)
    {
      for (int i = 0; i < count; ++i)
        ++starts[bucket_of(i) + 2];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (int i = 0; i < count; ++i)
        members[starts[bucket_of(i) + 1]++] = i;
      starts.pop_back();
    }

    struct Range
    {
      const int *
      begin() const
      {
        return first;
      }

      const int *
      end() const
      {
        return last;
      }

      const int *first, *last;
    };

    Range
    operator[](const int bucket) const
    {
      return {members.data() + starts[bucket],
              members.data() + starts[bucket + 1]};
    }

    std::vector<int> starts, members;
  };

  struct EliminationOrder
  {
    /** Those that are eliminated, with each branch of the tree finished before
     * the next begins. */
    std::vector<int> unknowns;

    /** For each unknown, enough of its neighbours to give the matrix's fill in
     * that order. */
    Buckets graph;
  };

  /** An order with little fill for the first @p n_eliminated unknowns, of which
   * there must be one. */
  EliminationOrder
  elimination_order(int                             size,
                    int                             n_eliminated,
                    const std::vector<MatrixEntry> &entries,
                    const DenseBlocks              &dense);
} // namespace comoving
