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
    /**
     * Capacities. Each solution kept raises the order of the prediction, but
     * costs a product with the matrix in every solve.
     */
    static constexpr unsigned int for_rough_flux = 3, for_component = 4,
                                  for_state = 5, for_vector = 6;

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
