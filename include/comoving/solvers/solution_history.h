#pragma once

#include <comoving/mesh/nodal_vector.h>

#include <functional>
#include <vector>

namespace comoving
{
  using LinearMap = std::function<void(NodalVector &, const NodalVector &)>;

  /**
   * The last solutions of a slowly changing linear system. The best
   * approximation to the next one in their span is at least as good as any
   * extrapolation in time or in the Robin coefficient.
   */
  class SolutionHistory
  {
  public:
    explicit SolutionHistory(unsigned int capacity);

    /** The Galerkin solution in the span. */
    void
    predict(NodalVector       &solution,
            const LinearMap   &matrix,
            const NodalVector &load) const;

    void
    remember(const NodalVector &solution);

  private:
    unsigned int capacity;

    /** Backward differences, which are far from parallel where the solutions
     * are not. */
    std::vector<NodalVector> differences;
  };
} // namespace comoving
