#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  LagrangeBasis::LagrangeBasis(const unsigned int degree)
  {
    const QGaussLobatto<1> lobatto(degree + 1);
    for (const Point<1> &point : lobatto.get_points())
      points.push_back(point[0]);

    for (unsigned int i = 0; i <= degree; ++i)
      {
        double denominator = 1;
        for (unsigned int j = 0; j <= degree; ++j)
          if (j != i)
            denominator *= points[i] - points[j];
        inverse_denominators.push_back(1 / denominator);
      }
  }

  const LagrangeBasis &
  LagrangeBasis::of_degree(const unsigned int degree)
  {
    static const std::vector<LagrangeBasis> bases = [] {
      std::vector<LagrangeBasis> all;
      for (unsigned int p = 1; p <= max_degree; ++p)
        all.push_back(LagrangeBasis(p));
      return all;
    }();
    AssertIndexRange(degree - 1, max_degree);
    return bases[degree - 1];
  }

  void
  LagrangeBasis::evaluate(const double x,
                          double      *values,
                          double      *derivatives) const
  {
    // The product of the factors before each point, and then of those after it.
    double slopes[max_degree + 1];
    double value = 1, slope = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        values[i] = inverse_denominators[i] * value;
        slopes[i] = inverse_denominators[i] * slope;
        slope     = slope * (x - points[i]) + value;
        value *= x - points[i];
      }
    value = 1;
    slope = 0;
    for (std::size_t i = points.size(); i-- > 0;)
      {
        if (derivatives != nullptr)
          derivatives[i] = slopes[i] * value + values[i] * slope;
        values[i] *= value;
        slope = slope * (x - points[i]) + value;
        value *= x - points[i];
      }
  }
} // namespace comoving
