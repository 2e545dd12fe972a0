#include <comoving/mesh/lanes.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  COMOVING_VECTORIZED double
  local_dot(const NodalVector &a, const NodalVector &b)
  {
    AssertDimension(a.locally_owned_size(), b.locally_owned_size());
    const double     *x    = a.begin();
    const double     *y    = b.begin();
    const std::size_t size = a.locally_owned_size();
    double            sum  = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
    for (std::size_t i = 0; i < size; ++i)
      sum += x[i] * y[i];
    return sum;
  }

  double
  global_dot(const NodalVector &a, const NodalVector &b)
  {
    double sum = local_dot(a, b);
    sum_in_place(a.get_mpi_communicator(), &sum, 1);
    return sum;
  }

  COMOVING_VECTORIZED void
  combine(const double a, NodalVector &y, const double b, const NodalVector &x)
  {
    AssertDimension(x.locally_owned_size(), y.locally_owned_size());
    double           *target = y.begin();
    const double     *source = x.begin();
    const std::size_t size   = y.locally_owned_size();
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i)
      target[i] = a * target[i] + b * source[i];
  }
} // namespace comoving
