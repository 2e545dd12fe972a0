#pragma once

#include <comoving/mesh/families.h>
#include <comoving/mesh/tensor_product.h>

namespace comoving
{
  /**
   * A symmetric Q_1 matrix whose rows add up to zero, as one weight for each
   * pair of neighbours in a family. A product waits for memory, and this is
   * two fifths of the cells' metric, or one fifth if the @p Number is float.
   */
  template <int dim, typename Number>
  class EdgeMatrix
  {
  public:
    /** A zero matrix. */
    explicit EdgeMatrix(const Families<dim> &families);

    /** Becomes the Laplace matrix, given CellMetric::coefficients. */
    void
    assemble(const std::vector<Lanes> &coefficients);

    /** Adds a multiple of a @p cell's @p matrix, but for the diagonal. */
    void
    add(unsigned int cell, double factor, const double *matrix);

    /** Adds the product with every @p stride-th entry of a @p field, ghosts
     * included, to those of the @p result. */
    void
    add_product(const double *field, unsigned int stride, double *result) const;

  private:
    Number &
    weight(unsigned int family, unsigned int edge);

    const Families<dim> &families;

    /** By batch, edge and lane. */
    std::vector<Number> weights;
  };
} // namespace comoving
