#include <comoving/solvers/dense_front.h>

#include <cstring>

namespace comoving
{
  namespace
  {
    /**
     * Subtracts the product of some strips' first @p n columns and the
     * transpose of @p scaled from their columns at @p first. Two strips at a
     * time keep the processor's multipliers busy.
     */
    template <int n_strips>
    void
    update_columns(Lanes *const (&strips)[n_strips],
                   const Lanes *scaled,
                   const int    n,
                   const int    first)
    {
      Lanes sums[n_strips * n_lanes] = {};
      for (int p = 0; p < n; ++p)
        {
#pragma GCC unroll 8
          for (unsigned int k = 0; k < n_strips * n_lanes; ++k)
            sums[k] +=
              reinterpret_cast<const double *>(scaled + p)[k % n_lanes] *
              strips[k / n_lanes][p];
        }
#pragma GCC unroll 8
      for (unsigned int k = 0; k < n_strips * n_lanes; ++k)
        {
          Lanes &entry = strips[k / n_lanes][first + k % n_lanes];
          entry        = entry - sums[k];
        }
    }

    COMOVING_VECTORIZED void
    eliminate_in_strips(DenseFront &front,
                        const int   n_strips,
                        const int   n_pivots,
                        double     *pivots,
                        Lanes      *scaled)
    {
      constexpr int height = DenseFront::height;
      for (int top = 0; top < n_strips; ++top)
        {
          const int first = height * top, n_done = std::min(n_pivots, first);
          for (int p = 0; p < n_done; ++p)
            scaled[p] = pivots[p] * front.strip(top)[p];
          int s = top;
          for (; s + 1 < n_strips; s += 2)
            update_columns(
              {front.strip(s), front.strip(s + 1)}, scaled, n_done, first);
          if (s < n_strips)
            update_columns({front.strip(s)}, scaled, n_done, first);

          for (int c = 0; c < std::min(height, n_pivots - first); ++c)
            {
              Lanes      &diagonal = front.strip(top)[first + c];
              const Lanes column   = diagonal;
              pivots[first + c]    = column.lane[c];
              const double factor  = 1 / column.lane[c];
              for (int i = 0; i <= c; ++i)
                diagonal.lane[i] = 0;
              for (s = top; s < n_strips; ++s)
                {
                  Lanes *own = front.strip(s) + first;
                  own[c]     = factor * own[c];
                  for (int j = c + 1; j < height; ++j)
                    own[j] = own[j] - column.lane[j] * own[c];
                }
            }
        }
    }
  } // namespace

  void
  DenseFront::reset(const int n_rows)
  {
    size                = n_rows;
    const std::size_t n = n_strips(size), length = height * n * (n + 1) / 2;
    columns.resize(std::max(columns.size(), length));
    std::memset(static_cast<void *>(columns.data()), 0, length * sizeof(Lanes));
  }

  void
  DenseFront::eliminate(const int n_pivots, double *pivots)
  {
    scaled.resize(std::max<std::size_t>(scaled.size(), n_pivots));
    eliminate_in_strips(*this, n_strips(size), n_pivots, pivots, scaled.data());
  }
} // namespace comoving
