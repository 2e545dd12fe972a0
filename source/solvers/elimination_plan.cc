#include <comoving/solvers/elimination_order.h>
#include <comoving/solvers/elimination_plan.h>

#include <deal.II/base/exceptions.h>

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

    auto [order, graph] = elimination_order(size, n_eliminated, matrix, dense);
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
