#include <comoving/base/errors.h>
#include <comoving/solvers/dense_front.h>
#include <comoving/solvers/elimination_plan.h>
#include <comoving/solvers/sparse_cholesky.h>
#include <comoving/solvers/with_count.h>

#include <deal.II/base/exceptions.h>

#include <cmath>

namespace comoving
{
  namespace
  {
    using Front                = EliminationPlan::Front;
    constexpr int strip_height = DenseFront::height;

    /** Front by front, the strips of L and the inverse of D. */
    struct Factors
    {
      std::shared_ptr<const EliminationPlan> plan;
      std::size_t                            size;
      std::vector<Lanes>                     strips{};
      std::vector<double>                    inverses{};
    };

    /** A front's part of a vector. The lanes beyond its last row repeat that.
     */
    Lanes
    strip_of(const double *values,
             const int    *rows,
             const int     first,
             const int     last)
    {
      static_assert(n_lanes == 4);
      return {Lanes::Register{values[rows[first]],
                              values[rows[std::min(first + 1, last)]],
                              values[rows[std::min(first + 2, last)]],
                              values[rows[std::min(first + 3, last)]]}};
    }

    /** Applies the inverse of L D to @p n vectors. */
    template <int n>
    COMOVING_VECTORIZED void
    sweep_forward(const Factors &factors, double *values)
    {
      const EliminationPlan &plan     = *factors.plan;
      const Lanes           *strip    = factors.strips.data();
      const double          *inverses = factors.inverses.data();
      std::vector<double>    solved(n * plan.most_rows);
      for (const Front &front : plan.fronts)
        {
          const int *rows = &plan.rows[front.first_row];
          for (int first = 0; first < front.n_rows; first += strip_height)
            {
              const int n_known = std::min(front.n_pivots, first),
                        end     = std::min(front.n_rows, first + strip_height),
                        width   = std::min(front.n_pivots, end);

              // Two sums hide the latency of the additions.
              Lanes even[n] = {}, odd[n] = {};
              int   p = 0;
              for (; p + 1 < n_known; p += 2)
                {
#pragma GCC unroll 3
                  for (int c = 0; c < n; ++c)
                    {
                      even[c] += solved[n * p + c] * strip[p];
                      odd[c] += solved[n * (p + 1) + c] * strip[p + 1];
                    }
                }
#pragma GCC unroll 3
              for (int c = 0; c < n; ++c)
                {
                  double *own = values + c * factors.size;
                  Lanes   sum = even[c] + odd[c];
                  if (p < n_known)
                    sum += solved[n * p + c] * strip[p];
                  int i = first;
                  for (; i < width; ++i)
                    {
                      const double x    = own[rows[i]] - sum.lane[i - first];
                      solved[n * i + c] = x;
                      own[rows[i]]      = x * inverses[i];
                      sum += x * strip[i];
                    }
                  for (; i < end; ++i)
                    own[rows[i]] -= sum.lane[i - first];
                }
              strip += width;
            }
          inverses += front.n_pivots;
        }
    }

    /** Applies the inverse of the transpose of L to @p n vectors. */
    template <int n>
    COMOVING_VECTORIZED void
    sweep_backward(const Factors &factors, double *values)
    {
      const EliminationPlan &plan = *factors.plan;
      const Lanes       *strip = factors.strips.data() + factors.strips.size();
      std::vector<Lanes> sums(n * plan.most_rows);
      for (auto front = plan.fronts.rbegin(); front != plan.fronts.rend();
           ++front)
        {
          const int *rows = &plan.rows[front->first_row];
          for (int first = (front->n_rows - 1) / strip_height * strip_height;
               first >= 0;
               first -= strip_height)
            {
              const int width = std::min(front->n_pivots, first + strip_height);
              strip -= width;
              Lanes x[n];
#pragma GCC unroll 3
              for (int c = 0; c < n; ++c)
                {
                  double *own = values + c * factors.size;
                  x[c]        = strip_of(own, rows, first, front->n_rows - 1);
                  for (int i = width - 1; i >= first; --i)
                    {
                      const Lanes sum =
                        std::exchange(sums[n * i + c], Lanes{}) +
                        strip[i] * x[c];
                      own[rows[i]] -= (sum.lane[0] + sum.lane[1]) +
                                      (sum.lane[2] + sum.lane[3]);
                      x[c] = strip_of(own, rows, first, front->n_rows - 1);
                    }
                }
              for (int p = std::min(front->n_pivots, first) - 1; p >= 0; --p)
#pragma GCC unroll 3
                for (int c = 0; c < n; ++c)
                  sums[n * p + c] += strip[p] * x[c];
            }
        }
    }

    /** Calls `visit(i)(j, value)` for the Schur complement in a @p dense front,
     * with the @p numbers of the unknowns. */
    template <typename Visit>
    void
    for_each_remainder(const Front            &front,
                       DenseFront             &dense,
                       const std::vector<int> &numbers,
                       const Visit            &visit)
    {
      for (int i = front.n_pivots; i < front.n_rows; ++i)
        {
          const double *row = dense.row(i);
          const auto    add = visit(numbers[i]);
          for (int j = front.n_pivots; j <= i; ++j)
            add(numbers[j], row[strip_height * j]);
        }
    }
  } // namespace

  struct SparseCholesky::Implementation
  {
    bool
    has_parent(const Front &front) const
    {
      return front.n_pivots < front.n_rows &&
             factors.plan->rows[front.first_row + front.n_pivots] < first_kept;
    }

    void
    factorise(const std::vector<MatrixEntry> &entries,
              const DenseBlocks              &blocks)
    {
      const EliminationPlan &plan     = *factors.plan;
      std::size_t            n_strips = 0;
      std::size_t            n_left   = 0;
      for (const Front &front : plan.fronts)
        {
          for (int s = 0; s < DenseFront::n_strips(front.n_rows); ++s)
            n_strips += DenseFront::n_factors(s, front.n_pivots);
          if (const std::size_t n = front.n_rows - front.n_pivots;
              !has_parent(front))
            n_left += n * (n + 1) / 2;
        }
      schur_complement = {factors.size - first_kept, n_left};
      factors.strips.reserve(n_strips);
      factors.inverses.resize(first_kept);

      // The fronts that wait for their parent, and spare memory after them.
      std::vector<std::pair<const Front *, DenseFront>> stack;
      std::size_t                                       n_waiting = 0;
      DenseFront                                        dense;
      std::vector<int> places(factors.size), numbers(plan.most_rows);
      double          *pivots = factors.inverses.data();
      for (const Front &front : plan.fronts)
        {
          const int *rows = &plan.rows[front.first_row];
          dense.reset(front.n_rows);
          for (int e = 0; e < front.n_entries; ++e)
            {
              const auto [entry, i, j] = plan.entries[front.first_entry + e];
              dense.row(i)[strip_height * j] += entries[entry].value;
            }
          for (int i = 0; i < front.n_rows; ++i)
            places[rows[i]] = i;
          const int *own_blocks =
            &plan.block_starts[&front - plan.fronts.data()];
          for (int k = own_blocks[0]; k < own_blocks[1]; ++k)
            blocks.for_each_entry(
              plan.blocks[k],
              [&](const int i, const int j, const double value) {
                dense.row(std::max(
                  places[i],
                  places[j]))[strip_height * std::min(places[i], places[j])] +=
                  value;
              });
          for (int k = 0; k < front.n_children; ++k)
            {
              auto &[child, remainder] = stack[--n_waiting];
              for (int i = child->n_pivots; i < child->n_rows; ++i)
                numbers[i] = places[plan.rows[child->first_row + i]];
              for_each_remainder(*child, remainder, numbers, [&](const int i) {
                return [row = dense.row(i)](const int j, const double value) {
                  row[strip_height * j] += value;
                };
              });
            }

          dense.eliminate(front.n_pivots, pivots);
          pivots += front.n_pivots;
          for (int s = 0; s < DenseFront::n_strips(front.n_rows); ++s)
            factors.strips.insert(factors.strips.end(),
                                  dense.strip(s),
                                  dense.strip(s) +
                                    DenseFront::n_factors(s, front.n_pivots));

          if (has_parent(front))
            {
              stack.resize(std::max(stack.size(), ++n_waiting));
              stack[n_waiting - 1].first = &front;
              std::swap(stack[n_waiting - 1].second, dense);
            }
          else
            keep_remainder(front, dense, numbers);
        }
    }

    void
    keep_remainder(const Front      &front,
                   DenseFront       &dense,
                   std::vector<int> &numbers)
    {
      for (int i = front.n_pivots; i < front.n_rows; ++i)
        numbers[i] = factors.plan->rows[front.first_row + i] - first_kept;
      for_each_remainder(front, dense, numbers, [&](const int i) {
        return [this, i](const int j, const double value) {
          schur_complement.add(i, j, value);
        };
      });
    }

    Factors       factors;
    int           first_kept;
    LowerTriangle schur_complement{};
  };

  SparseCholesky::SparseCholesky(const int                       size,
                                 const std::vector<MatrixEntry> &lower_triangle,
                                 const int                       n_kept,
                                 const DenseBlocks              &dense,
                                 const unsigned int              shelf)
  {
    Assert(std::all_of(lower_triangle.begin(),
                       lower_triangle.end(),
                       [&](const MatrixEntry &entry) {
                         return 0 <= entry.column &&
                                entry.column <= entry.row && entry.row < size;
                       }),
           ExcMessage("An entry is outside the lower triangle."));
    const int first_kept = size - n_kept;
    implementation       = std::make_unique<Implementation>(Implementation{
      {EliminationPlan::recent(size, n_kept, lower_triangle, dense, shelf),
             std::size_t(size)},
      first_kept});
    implementation->factorise(lower_triangle, dense);
    for (double &pivot : implementation->factors.inverses)
      if (pivot = 1 / pivot; !std::isfinite(pivot))
        throw Failure(Status::solver_failure,
                      "The direct solver's matrix is singular.");

    if (n_kept > 0)
      for (const auto &[row, column, value] : lower_triangle)
        if (column >= first_kept)
          implementation->schur_complement.add(
            row - first_kept, column - first_kept, value);
    const EliminationPlan &plan = *implementation->factors.plan;
    for (std::size_t k = plan.block_starts[plan.fronts.size()];
         k < plan.blocks.size();
         ++k)
      dense.for_each_entry(plan.blocks[k],
                           [&](const int i, const int j, const double value) {
                             implementation->schur_complement.add(
                               i - first_kept, j - first_kept, value);
                           });
  }

  SparseCholesky::~SparseCholesky() = default;

  LowerTriangle
  SparseCholesky::take_schur_complement()
  {
    return std::move(implementation->schur_complement);
  }

  void
  SparseCholesky::reduce(std::vector<double> &values) const
  {
    const Factors &factors = implementation->factors;
    if (!values.empty())
      with_count(values.size(), factors.size, [&](const auto n) {
        sweep_forward<decltype(n)::value>(factors, values.data());
      });
  }

  void
  SparseCholesky::complete(std::vector<double> &values) const
  {
    const Factors &factors = implementation->factors;
    if (!values.empty())
      with_count(values.size(), factors.size, [&](const auto n) {
        sweep_backward<decltype(n)::value>(factors, values.data());
      });
  }

  void
  SparseCholesky::solve(std::vector<double> &values) const
  {
    AssertDimension(implementation->first_kept, implementation->factors.size);
    reduce(values);
    complete(values);
  }
} // namespace comoving
