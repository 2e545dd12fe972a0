#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/exceptions.h>

#include <type_traits>

namespace comoving
{
  /** Calls @p work with the number of vectors of a @p size in a @p total, from
   * 1 to 3, as a constant. A loop over factors that serves several vectors
   * reads them only once. */
  template <typename Work>
  void
  with_count(const std::size_t total, const std::size_t size, const Work &work)
  {
    if (total == size)
      work(std::integral_constant<int, 1>());
    else if (total == 2 * size)
      work(std::integral_constant<int, 2>());
    else
      {
        AssertThrow(total == 3 * size, ExcDimensionMismatch(total, size));
        work(std::integral_constant<int, 3>());
      }
  }
} // namespace comoving
