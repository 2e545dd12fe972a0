#pragma once

#include <comoving/mesh/lanes.h>

#include <algorithm>
#include <vector>

namespace comoving
{
  /**
   * The lower triangle of a dense symmetric matrix, in strips of `n_lanes`
   * rows. A strip has one Lanes for each column, up to the diagonal.
   */
  class DenseFront
  {
  public:
    static constexpr int height = n_lanes;

    static int
    n_strips(const int n_rows)
    {
      return (n_rows + height - 1) / height;
    }

    /** How many columns of L a strip has. */
    static int
    n_factors(const int strip, const int n_pivots)
    {
      return std::min(n_pivots, height * (strip + 1));
    }

    /** Makes it zero, and keeps the memory. */
    void
    reset(int n_rows);

    Lanes *
    strip(const std::size_t number)
    {
      return &columns[height * number * (number + 1) / 2];
    }

    /** The entry in column j is at `height * j`. */
    double *
    row(const int i)
    {
      return reinterpret_cast<double *>(strip(i / height)) + i % height;
    }

    /**
     * Eliminates the first @p n_pivots unknowns, and gives D. Their columns
     * become L without its diagonal, and the others the Schur complement.
     */
    void
    eliminate(int n_pivots, double *pivots);

  private:
    int                size = 0;
    std::vector<Lanes> columns, scaled;
  };
} // namespace comoving
