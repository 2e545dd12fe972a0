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
    for (unsigned int i = 0; i < points.size(); ++i)
      {
        double value = inverse_denominators[i], derivative = 0;
        for (unsigned int j = 0; j < points.size(); ++j)
          if (j != i)
            {
              derivative = derivative * (x - points[j]) + value;
              value *= x - points[j];
            }
        values[i] = value;
        if (derivatives != nullptr)
          derivatives[i] = derivative;
      }
  }
} // namespace comoving
