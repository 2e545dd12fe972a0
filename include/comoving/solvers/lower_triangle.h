#pragma once

#include <comoving/solvers/matrix_entry.h>

#include <algorithm>

namespace comoving
{
  /** A sum of entries of a symmetric matrix: their list, or all of the triangle
   * if they nearly fill it. */
  struct LowerTriangle
  {
    LowerTriangle() = default;

    /** For about @p n_terms calls of add(). */
    LowerTriangle(const std::size_t size, const std::size_t n_terms)
    {
      constexpr std::size_t most_places_per_term = 4;
      if (const std::size_t n_places = size * (size + 1) / 2;
          n_places < most_places_per_term * n_terms)
        rows.resize(n_places);
      else
        entries.reserve(n_terms);
    }

    void
    add(const int i, const int j, const double value)
    {
      const int row = std::max(i, j), column = std::min(i, j);
      if (rows.empty())
        entries.push_back({row, column, value});
      else
        rows[std::size_t(row) * (row + 1) / 2 + column] += value;
    }

    /** Adds an @p other matrix, whose unknowns have these @p places here. */
    void
    add(const LowerTriangle &other, const std::vector<int> &places)
    {
      for (const auto &[row, column, value] : other.entries)
        add(places[row], places[column], value);
      const double *next = other.rows.data();
      for (std::size_t i = 0; i < places.size() && !other.rows.empty(); ++i)
        for (std::size_t j = 0; j <= i; ++j)
          add(places[i], places[j], *next++);
    }

    std::size_t
    n_terms() const
    {
      return entries.size() + rows.size();
    }

    /** One of the two is empty. */
    std::vector<MatrixEntry> entries;
    std::vector<double>      rows;
  };
} // namespace comoving
