#include <comoving/mesh/tensor_product.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  ShapeMatrices::ShapeMatrices(const unsigned int degree)
  {
    AssertIndexRange(degree - 1, max_degree);
    const unsigned int n = degree + 1;
    const QGauss<1>    gauss(n);
    const auto         on_gauss_points =
      Polynomials::generate_complete_Lagrange_basis(gauss.get_points());

    weights = gauss.get_weights();
    for (auto *matrix : {&values,
                         &values_transposed,
                         &derivatives,
                         &derivatives_transposed,
                         &products[0],
                         &products[1],
                         &products[2]})
      matrix->resize(n * n);

    for (unsigned int q = 0; q < n; ++q)
      {
        double value[max_degree + 1];
        double slope[max_degree + 1];
        LagrangeBasis::of_degree(degree).evaluate(
          gauss.point(q)[0], value, slope);
        for (unsigned int i = 0; i < n; ++i)
          {
            std::vector<double> collocated(2);
            on_gauss_points[i].value(gauss.point(q)[0], collocated);
            values[q * n + i] = values_transposed[i * n + q] = value[i];
            derivatives[q * n + i] = derivatives_transposed[i * n + q] =
              collocated[1];

            products[0][i * n + q] = value[i] * value[i];
            products[1][i * n + q] = value[i] * slope[i];
            products[2][i * n + q] = slope[i] * slope[i];
          }
      }
  }
} // namespace comoving
