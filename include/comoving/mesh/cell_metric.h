#pragma once

#include <comoving/mesh/edge_matrix.h>
#include <comoving/mesh/nodal_vector.h>
#include <comoving/mesh/tensor_product.h>

#include <deal.II/base/point.h>

#include <functional>
#include <vector>

namespace comoving
{
  template <int dim>
  class NodalSpace;

  /**
   * The shape of this rank's cells at their Gauss points: all that the state
   * and the extension need to apply the Laplace matrix.
   */
  template <int dim>
  class CellMetric
  {
  public:
    /** The entries of a symmetric tensor: the diagonal, then 01, 02, 12. */
    static constexpr int n_entries = dim * (dim + 1) / 2;

    /** If @p is_revolved, integrals are over the body of revolution. */
    explicit CellMetric(const NodalSpace<dim> &space, bool is_revolved = false);

    /** @p positions must have its ghost values. */
    void
    update(const NodalVector &positions);

    /**
     * The least @f$d \det(J)^{2/d} / \|J\|^2@f$ of a cell: 1 for a square or
     * cube, and 0 if it is degenerate or inverted.
     */
    double
    quality(unsigned int cell) const;

    /** The cell of least quality; there must be one. */
    unsigned int
    worst_cell() const;

    /** @f$\int_D f \varphi_i@f$ for a constant f. Collective. */
    NodalVector
    integrate(double constant) const;

    /**
     * @f$\int_D f \varphi_i@f$, without the cells that are @p left_out, if
     * that is not empty. Collective, also when f throws.
     */
    NodalVector
    integrate(const NodalVector                               &positions,
              const std::function<double(const Point<dim> &)> &f,
              const std::vector<bool> &left_out = {}) const;

    /** @f$\int_D u^2@f$ of a field that has its ghost values. Collective. */
    double
    integrate_square(const NodalVector &field) const;

    /** The loads of the values that @p fill gives at the Gauss points of a
     * batch. Collective, also when it throws. */
    NodalVector
    integrate_batches(
      const std::function<void(unsigned int, Lanes *)> &fill) const;

    /** The @p values of a function of the cell and the place, at the Gauss
     * points of a batch. */
    void
    evaluate(const NodalVector &positions,
             unsigned int       batch,
             const std::function<double(unsigned int, const Point<dim> &)> &f,
             Lanes *values) const;

    /** One component of a field at the Gauss points of a batch. */
    void
    interpolate(const double *field,
                unsigned int  stride,
                unsigned int  batch,
                Lanes        *values) const;

    /** The gradient of a scalar @p field there, one component after the other.
     */
    void
    differentiate(const NodalVector &positions,
                  const NodalVector &field,
                  unsigned int       batch,
                  Lanes             *gradient) const;

    const ShapeMatrices shape;

    /** @f$w_q \det(J) J^{-1} J^{-T}@f$, by batch, Gauss point and entry. */
    std::vector<Lanes> coefficients;

    /** Their Laplace matrix, if the space has families. */
    std::optional<EdgeMatrix<dim, double>> edge_matrix;

    /** The coefficients times the circumference about an axis; empty without
     * one. */
    std::vector<Lanes> revolved_coefficients;

    /** @f$w_q \det(J)@f$, by batch and Gauss point; zero in unused lanes. */
    std::vector<Lanes> volumes;

    /** See stiffening_of(). */
    const std::vector<Lanes> stiffening;

  private:
    void
    revolve(const NodalVector &positions);

    const NodalSpace<dim> &space;
    const bool             is_revolved;

    /** In 3D, the cube of the quality. */
    std::vector<Lanes> qualities;
  };
} // namespace comoving
