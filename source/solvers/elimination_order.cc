#include <comoving/solvers/elimination_order.h>

#include <trilinos_amd.h>
#include <trilinos_camd.h>

#include <algorithm>
#include <utility>

namespace comoving
{
  namespace
  {
    /** For each unknown, those that share an entry with it, once each. */
    Buckets
    neighbours_in(const int size, const std::vector<MatrixEntry> &entries)
    {
      const auto end_of = [&](const int half) {
        return half % 2 == 0 ? entries[half / 2].row : entries[half / 2].column;
      };
      Buckets          graph(size, 2 * entries.size(), end_of);
      std::vector<int> seen_by(size, -1);
      int              n_distinct = 0;
      for (int i = 0; i < size; ++i)
        {
          const Buckets::Range halves = graph[i];
          graph.starts[i]             = n_distinct;
          seen_by[i]                  = i;
          for (const int half : halves)
            if (const int j = end_of(half ^ 1);
                std::exchange(seen_by[j], i) != i)
              graph.members[n_distinct++] = j;
        }
      graph.starts[size] = n_distinct;
      // The ordering wants an array even if it is empty.
      graph.members.resize(n_distinct + 1);
      return graph;
    }

    /** The unknowns but for the kept ones, by approximate minimum degree. */
    std::vector<int>
    order_with_little_fill(const Buckets &graph, const int n_eliminated)
    {
      const int        size = graph.starts.size() - 1;
      std::vector<int> order(size), stages(size, 1);
      std::fill_n(stages.begin(), n_eliminated, 0);
      const int *starts = graph.starts.data(), *members = graph.members.data();
      if ((n_eliminated == size ?
             trilinos_amd_order(
               size, starts, members, order.data(), nullptr, nullptr) :
             trilinos_camd_order(size,
                                 starts,
                                 members,
                                 order.data(),
                                 nullptr,
                                 nullptr,
                                 stages.data())) < 0)
        throw std::bad_alloc();
      order.erase(std::remove_if(order.begin(),
                                 order.end(),
                                 [&](const int i) { return stages[i] == 1; }),
                  order.end());
      return order;
    }

    /** Unknowns that are in the same dense blocks, and have no other
     * neighbours, can be ordered as one. */
    struct Groups
    {
      /** For each unknown. Those of the kept ones come last. */
      std::vector<int> numbers;
      int              count = 0, n_eliminated = 0;
    };

    Groups
    groups_of(const int                       size,
              const int                       n_eliminated,
              const std::vector<MatrixEntry> &entries,
              const DenseBlocks              &dense)
    {
      std::vector<std::uint64_t> marks(size);
      for (const MatrixEntry &entry : entries)
        if (entry.row != entry.column)
          for (const int i : {entry.row, entry.column})
            marks[i] = ~std::uint64_t(i);
      for (std::size_t k = 0; k < dense.unknowns.size(); ++k)
        if (const int i = dense.unknowns[k]; i != DenseBlocks::left_out)
          marks[i] = mixed(marks[i], k / dense.size + 1);

      Groups     groups{std::vector<int>(size, -1)};
      const auto add_groups = [&](const int begin, const int end) {
        std::vector<int> &numbers = groups.numbers;
        for (std::size_t block = 0; block < dense.count() && begin < end;
             ++block)
          for (const int *first = dense.unknowns_of(block), *i = first;
               i != first + dense.size;
               ++i)
            if (begin <= *i && *i < end && numbers[*i] < 0)
              {
                const int *alike = std::find_if(first, i, [&](const int j) {
                  return begin <= j && j < end && marks[j] == marks[*i];
                });
                numbers[*i] = alike == i ? groups.count++ : numbers[*alike];
              }
        for (int i = begin; i < end; ++i)
          if (numbers[i] < 0)
            numbers[i] = groups.count++;
      };
      add_groups(0, n_eliminated);
      groups.n_eliminated = groups.count;
      add_groups(n_eliminated, size);
      return groups;
    }

    /** order_with_little_fill() by groups. */
    std::vector<int>
    order_by_groups(const int                       size,
                    const int                       n_eliminated,
                    const std::vector<MatrixEntry> &entries,
                    const DenseBlocks              &dense)
    {
      const Groups grouping = groups_of(size, n_eliminated, entries, dense);
      const std::vector<int>  &groups = grouping.numbers;
      std::vector<MatrixEntry> links;
      links.reserve(entries.size());
      for (const MatrixEntry &entry : entries)
        links.push_back({groups[entry.row], groups[entry.column], 0});
      std::vector<int> distinct;
      for (std::size_t block = 0; block < dense.count();
           ++block, distinct.clear())
        for (std::size_t k = 0; k < dense.size; ++k)
          if (const int i = dense.unknowns_of(block)[k];
              i != DenseBlocks::left_out &&
              std::count(distinct.begin(), distinct.end(), groups[i]) == 0)
            {
              for (const int other : distinct)
                links.push_back({groups[i], other, 0});
              distinct.push_back(groups[i]);
            }

      const int     n_groups = grouping.count;
      const Buckets members(
        n_groups, size, [&](const int i) { return groups[i]; });
      std::vector<int> order;
      for (const int group : order_with_little_fill(
             neighbours_in(n_groups, links), grouping.n_eliminated))
        order.insert(order.end(), members[group].begin(), members[group].end());
      return order;
    }

    /** Links the first of each block's unknowns in an @p order to its others.
     * Eliminating it links the rest. */
    void
    add_stars(const DenseBlocks        &dense,
              const std::vector<int>   &order,
              const int                 size,
              std::vector<MatrixEntry> &links)
    {
      std::vector<int> turns(size, size);
      for (std::size_t k = 0; k < order.size(); ++k)
        turns[order[k]] = k;
      std::vector<int> present;
      for (std::size_t block = 0; block < dense.count();
           ++block, present.clear())
        {
          std::remove_copy(dense.unknowns_of(block),
                           dense.unknowns_of(block) + dense.size,
                           std::back_inserter(present),
                           DenseBlocks::left_out);
          const auto first = std::min_element(
            present.begin(), present.end(), [&](const int i, const int j) {
              return turns[i] < turns[j];
            });
          for (const int i : present)
            links.push_back({*first, i, 0});
        }
    }

    /** Rearranges an @p order, without changing the fill, so that each branch
     * of its elimination tree is finished before the next begins. */
    std::vector<int>
    branch_by_branch(const Buckets &graph, const std::vector<int> &order)
    {
      const int        n = order.size();
      std::vector<int> turns(graph.starts.size() - 1, n);
      std::vector<int> parents(n, n), ancestors(n, n);
      for (int k = 0; k < n; ++k)
        {
          turns[order[k]] = k;
          for (const int neighbour : graph[order[k]])
            for (int j = turns[neighbour]; j < k;)
              {
                if (ancestors[j] == n)
                  parents[j] = k;
                j = std::exchange(ancestors[j], k);
              }
        }

      std::vector<int> sizes(n + 1, 1), ends(n + 1, n), result(n);
      for (int k = 0; k < n; ++k)
        sizes[parents[k]] += sizes[k];
      for (int k = n - 1; k >= 0; --k)
        {
          ends[k] = ends[parents[k]] - 1;
          ends[parents[k]] -= sizes[k];
          result[ends[k]] = order[k];
        }
      return result;
    }
  } // namespace

  EliminationOrder
  elimination_order(const int                       size,
                    const int                       n_eliminated,
                    const std::vector<MatrixEntry> &entries,
                    const DenseBlocks              &dense)
  {
    const std::vector<int> order =
      order_by_groups(size, n_eliminated, entries, dense);
    std::vector<MatrixEntry> links = entries;
    add_stars(dense, order, size, links);
    Buckets graph = neighbours_in(size, links);
    return {branch_by_branch(graph, order), std::move(graph)};
  }
} // namespace comoving
