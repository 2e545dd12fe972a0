#include <comoving/mesh/tensor_product.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  template <int sign>
  MirroredMatrix<sign>::MirroredMatrix(std::vector<double> given,
                                       const unsigned int  n)
    : entries(std::move(given))
  {
    AssertDimension(entries.size(), n * n);
    for (unsigned int i = 0; 2 * i < n; ++i)
      {
        const double *row = &entries[i * n];
        for (unsigned int j = 0; 2 * j < n; ++j)
          folded.push_back(2 * j + 1 == n ? row[j] :
                                            (row[j] + row[n - 1 - j]) / 2);
        for (unsigned int j = 0; j < n / 2; ++j)
          folded.push_back((row[j] - row[n - 1 - j]) / 2);
      }
  }

  template struct MirroredMatrix<1>;
  template struct MirroredMatrix<-1>;

  ShapeMatrices::ShapeMatrices(const unsigned int degree)
  {
    AssertIndexRange(degree - 1, max_degree);
    const unsigned int n = degree + 1;
    const QGauss<1>    gauss(n);
    const auto         on_gauss_points =
      Polynomials::generate_complete_Lagrange_basis(gauss.get_points());

    weights = gauss.get_weights();
    for (std::vector<double> &matrix : products)
      matrix.resize(n * n);

    // Each matrix, and its transpose.
    std::array<std::vector<double>, 2> of_values, of_slopes;
    of_values.fill(products[0]);
    of_slopes.fill(products[0]);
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
            of_values[0][q * n + i] = of_values[1][i * n + q] = value[i];
            of_slopes[0][q * n + i] = of_slopes[1][i * n + q] = collocated[1];

            products[0][i * n + q] = value[i] * value[i];
            products[1][i * n + q] = value[i] * slope[i];
            products[2][i * n + q] = slope[i] * slope[i];
          }
      }
    values                 = {of_values[0], n};
    values_transposed      = {of_values[1], n};
    derivatives            = {of_slopes[0], n};
    derivatives_transposed = {of_slopes[1], n};
  }
} // namespace comoving
