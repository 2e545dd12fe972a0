#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/schemes/backward_differences.h>

namespace comoving
{
  /**
   * The closed parts of a moving boundary that has several. One that is about
   * to vanish would hold up the steps of all, though only its volume lasts. So
   * the steps keep each volume exactly, and may be rougher on such a shape.
   * Does not communicate.
   */
  template <int dim>
  class ClosedParts
  {
  public:
    using Field = std::vector<Tensor<1, dim>>;

    /** The @p boundary has no axis, and must outlive it. */
    explicit ClosedParts(const Boundary<dim> &boundary);

    /**
     * Shifts each part, until its volume obeys the @p formula with the inflow
     * of a @p load. The boundary stands at the formula's prediction.
     */
    void
    keep_volumes(const BackwardDifferences<dim> &formula,
                 const History<dim>             &history,
                 const std::vector<double>      &load,
                 Field                          &displacements) const;

    /** Raises the @p allowed errors at the nodes of the parts that will be gone
     * within the @p time_left. */
    void
    loosen(const std::vector<double> &load,
           double                     time_left,
           double                     tolerance,
           std::vector<double>       &allowed) const;

    /** The least time in which a part would vanish at the rate of a @p load. */
    double
    shortest_life(const std::vector<double> &load) const;

  private:
    struct Part
    {
      std::vector<unsigned int> faces, nodes;
    };

    double
    sum_over(const Part &part, const std::vector<double> &values) const;

    /** Its volume over the rate of shrinking, or infinity. */
    double
    life_of(const Part &part, const std::vector<double> &load) const;

    const Boundary<dim> &boundary;
    std::vector<Part>    parts;
  };
} // namespace comoving
