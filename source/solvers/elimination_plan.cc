#include <comoving/solvers/elimination_plan.h>

#include <deal.II/base/exceptions.h>

#include <trilinos_amd.h>
#include <trilinos_camd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <list>
#include <map>
#include <numeric>
#include <utility>

namespace comoving
{
  namespace
  {
    /** 2^64 over the golden ratio, which mixes well. */
    constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;

    std::uint64_t
    mixed(std::uint64_t hash, const std::uint64_t value)
    {
      hash = (hash ^ value) * mixer;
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

    /**
     * For each unknown, the number of its group. Unknowns that are in the same
     * dense blocks, and have no other neighbours, can be ordered as one. The
     * kept ones come last, and are alone.
     */
    std::vector<int>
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

      std::vector<int> groups(size, -1);
      int              n_groups = 0;
      for (std::size_t block = 0; block < dense.count(); ++block)
        for (const int *first = dense.unknowns_of(block), *i = first;
             i != first + dense.size;
             ++i)
          if (*i != DenseBlocks::left_out && *i < n_eliminated &&
              groups[*i] < 0)
            {
              const int *alike = std::find_if(first, i, [&](const int j) {
                return j != DenseBlocks::left_out && j < n_eliminated &&
                       marks[j] == marks[*i];
              });
              groups[*i]       = alike == i ? n_groups++ : groups[*alike];
            }
      for (int &group : groups)
        if (group < 0)
          group = n_groups++;
      return groups;
    }

    /** order_with_little_fill() by groups. */
    std::vector<int>
    order_by_groups(const int                       size,
                    const int                       n_eliminated,
                    const std::vector<MatrixEntry> &entries,
                    const DenseBlocks              &dense)
    {
      const std::vector<int> groups =
        groups_of(size, n_eliminated, entries, dense);
      std::vector<MatrixEntry> links;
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

      const int n_groups = 1 + *std::max_element(groups.begin(), groups.end());
      const Buckets members(
        n_groups, size, [&](const int i) { return groups[i]; });
      std::vector<int> order;
      for (const int group : order_with_little_fill(
             neighbours_in(n_groups, links), n_groups - (size - n_eliminated)))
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

    /** Gathers runs of pivots whose columns are nearly alike into fronts. Rows
     * are counted by their @p turns. */
    void
    form_fronts(const Buckets          &graph,
                const std::vector<int> &order,
                const std::vector<int> &turns,
                const int               n_eliminated,
                EliminationPlan        &plan)
    {
      std::vector<EliminationPlan::Front> &fronts = plan.fronts;
      std::vector<int>                    &rows   = plan.rows;
      std::vector<int> waiting, last_front_of(turns.size(), -1), column;
      std::vector<int> last_column_of(turns.size(), -1);
      long             n_zeros = 0;

      const auto close_last = [&] {
        std::sort(rows.begin() + fronts.back().first_row, rows.end());
        plan.most_rows = std::max(plan.most_rows, fronts.back().n_rows);
      };
      for (int k = 0; k < n_eliminated; ++k)
        {
          const int  last     = int(fronts.size()) - 1;
          const bool is_child = last >= 0 && last_front_of[k] == last;

          // The rows that the last front does not bring.
          column.clear();
          const auto include = [&](const int row) {
            if (row >= k && !(is_child && last_front_of[row] == last) &&
                std::exchange(last_column_of[row], k) != k)
              column.push_back(row);
          };
          include(k);
          for (const int neighbour : graph[order[k]])
            include(turns[neighbour]);
          int n_children = 0;
          for (; !waiting.empty(); waiting.pop_back(), ++n_children)
            {
              const EliminationPlan::Front &child = fronts[waiting.back()];
              if (child.n_pivots == child.n_rows ||
                  rows[child.first_row + child.n_pivots] != k)
                break;
              std::for_each_n(&rows[child.first_row], child.n_rows, include);
            }

          // A front costs about as much as so many entries.
          constexpr long free_zeros = 24, entries_per_zero = 10;
          if (is_child)
            n_zeros += long(column.size()) * fronts.back().n_pivots;
          if (!is_child || n_zeros > free_zeros + long(fronts.back().n_pivots) *
                                                    fronts.back().n_rows /
                                                    entries_per_zero)
            {
              if (last >= 0)
                close_last();
              if (is_child)
                column.insert(column.end(),
                              rows.end() -
                                (fronts.back().n_rows - fronts.back().n_pivots),
                              rows.end());
              else if (last >= 0 &&
                       fronts.back().n_pivots < fronts.back().n_rows &&
                       rows[fronts.back().first_row + fronts.back().n_pivots] <
                         n_eliminated)
                waiting.push_back(last);
              fronts.push_back({rows.size(), 0, 0, 0, 0, is_child ? 1 : 0});
              n_zeros = 0;
            }
          for (const int row : column)
            last_front_of[row] = fronts.size() - 1;
          rows.insert(rows.end(), column.begin(), column.end());
          fronts.back().n_rows += int(column.size());
          fronts.back().n_children += n_children;
          ++fronts.back().n_pivots;
        }
      close_last();
    }

    /** Gives each entry and block to the front that eliminates the first of its
     * unknowns. */
    void
    place_entries(const std::vector<MatrixEntry> &entries,
                  const DenseBlocks              &dense,
                  const int                       size,
                  EliminationPlan                &plan)
    {
      const int        n_fronts = plan.fronts.size();
      std::vector<int> front_of(size, n_fronts), place(size);
      for (int f = 0; f < n_fronts; ++f)
        for (int i = 0; i < plan.fronts[f].n_pivots; ++i)
          front_of[plan.rows[plan.fronts[f].first_row + i]] = f;
      const Buckets own(n_fronts + 1, entries.size(), [&](const int e) {
        return std::min(front_of[entries[e].row], front_of[entries[e].column]);
      });

      Buckets blocks(n_fronts + 1, dense.count(), [&](const int block) {
        int first = n_fronts;
        for (std::size_t k = 0; k < dense.size; ++k)
          if (const int i = dense.unknowns_of(block)[k];
              i != DenseBlocks::left_out)
            first = std::min(first, front_of[i]);
        return first;
      });
      plan.blocks       = std::move(blocks.members);
      plan.block_starts = std::move(blocks.starts);

      plan.entries.reserve(own.starts[n_fronts]);
      for (int f = 0; f < n_fronts; ++f)
        {
          EliminationPlan::Front &front = plan.fronts[f];
          for (int i = 0; i < front.n_rows; ++i)
            place[plan.rows[front.first_row + i]] = i;
          front.first_entry = own.starts[f];
          front.n_entries   = own.starts[f + 1] - own.starts[f];
          for (const int e : own[f])
            {
              const int i = place[entries[e].row], j = place[entries[e].column];
              plan.entries.push_back({e, std::max(i, j), std::min(i, j)});
            }
        }
    }
  } // namespace

  EliminationPlan::EliminationPlan(const int                       size,
                                   const int                       n_kept,
                                   const std::vector<MatrixEntry> &matrix,
                                   const DenseBlocks              &dense)
  {
    AssertIndexRange(n_kept, size + 1);
    const int n_eliminated = size - n_kept;
    if (n_eliminated == 0)
      {
        place_entries(matrix, dense, size, *this);
        return;
      }

    std::vector<int> order = order_by_groups(size, n_eliminated, matrix, dense);
    std::vector<MatrixEntry> links = matrix;
    add_stars(dense, order, size, links);
    const Buckets graph = neighbours_in(size, links);
    order               = branch_by_branch(graph, order);
    order.resize(size);
    std::iota(order.begin() + n_eliminated, order.end(), n_eliminated);
    std::vector<int> turns(size);
    for (int k = 0; k < size; ++k)
      turns[order[k]] = k;

    form_fronts(graph, order, turns, n_eliminated, *this);
    for (int &row : rows)
      row = order[row];
    place_entries(matrix, dense, size, *this);
  }

  std::shared_ptr<const EliminationPlan>
  EliminationPlan::recent(const int                       size,
                          const int                       n_kept,
                          const std::vector<MatrixEntry> &entries,
                          const DenseBlocks              &dense,
                          const unsigned int              shelf)
  {
    // More kinds of matrix than any step factorises.
    constexpr std::size_t capacity = 10;

    std::uint64_t hash = dense.size;
    for (const MatrixEntry &entry : entries)
      hash = mixed(hash, std::uint64_t(entry.row) << 32U | entry.column);
    for (const int i : dense.unknowns)
      hash = mixed(hash, i);
    const std::array<std::uint64_t, 4> pattern = {
      {hash, entries.size(), std::uint64_t(size), std::uint64_t(n_kept)}};

    using Known = std::pair<std::array<std::uint64_t, 4>,
                            std::shared_ptr<const EliminationPlan>>;
    thread_local std::map<unsigned int, std::list<Known>> shelves;
    std::list<Known> &known = shelves[shelf];
    const auto        match =
      std::find_if(known.begin(), known.end(), [&](const Known &other) {
        return other.first == pattern;
      });
    if (match != known.end())
      known.splice(known.begin(), known, match);
    else
      known.emplace_front(
        pattern,
        std::make_shared<EliminationPlan>(size, n_kept, entries, dense));
    known.resize(std::min(known.size(), capacity));
    return known.front().second;
  }
} // namespace comoving
