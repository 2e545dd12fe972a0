#pragma once

#include <comoving/base/config.h>

// For __GLIBC__.
#include <cstdlib>

// Distributions build deal.II without vector instructions, so its
// VectorizedArray has one lane. Our cell loops are instead compiled twice, and
// the loader picks the version that the processor can run.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&        \
  defined(__OPTIMIZE__)
#  define COMOVING_VECTORIZED                                                  \
    __attribute__((target_clones("fma", "default"), flatten))
#else
#  define COMOVING_VECTORIZED
#endif

namespace comoving
{
  /** How many cells, a batch, are worked on at once. */
  constexpr unsigned int n_lanes = 4;

  /** One number for each cell of a batch. */
  struct alignas(n_lanes * sizeof(double)) Lanes
  {
    using Register =
      double __attribute__((vector_size(n_lanes * sizeof(double))));

    Lanes() = default;

    Lanes(const Register &values)
      : lane(values)
    {}

    // GCC would copy it in two halves, and stall on reading it whole.
    // NOLINTNEXTLINE(modernize-use-equals-default)
    Lanes(const Lanes &other)
      : lane(other.lane)
    {}

    // NOLINTNEXTLINE(modernize-use-equals-default)
    Lanes &
    operator=(const Lanes &other)
    {
      lane = other.lane;
      return *this;
    }

    Lanes &
    operator+=(const Lanes &other)
    {
      lane += other.lane;
      return *this;
    }

    Register lane;
  };

  inline Lanes
  operator+(const Lanes &a, const Lanes &b)
  {
    return {a.lane + b.lane};
  }

  inline Lanes
  operator-(const Lanes &a, const Lanes &b)
  {
    return {a.lane - b.lane};
  }

  inline Lanes
  operator*(const Lanes &a, const Lanes &b)
  {
    return {a.lane * b.lane};
  }

  inline Lanes
  operator*(const double a, const Lanes &b)
  {
    return {a * b.lane};
  }

  inline Lanes
  inverse(const Lanes &a)
  {
    return {1. / a.lane};
  }

  inline Lanes
  smaller(const Lanes &a, const Lanes &b)
  {
    return {a.lane < b.lane ? a.lane : b.lane};
  }
} // namespace comoving
