#pragma once

#include <comoving/input/interval.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

/**
 * The ranges of the operations of an Expression. Each leaves out the arguments
 * for which it is undefined, and none rounds outwards. Boost.Interval has
 * neither that treatment of domains nor half of these functions.
 */
namespace comoving::intervals
{
  constexpr double infinity     = std::numeric_limits<double>::infinity();
  constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

  /** The range of what is nowhere defined. No operation may be given it. */
  constexpr Interval empty = {not_a_number, not_a_number};

  inline bool
  is_empty(const Interval &a)
  {
    return std::isnan(a.lower);
  }

  /** Zero for a single number, even an infinite one, and if it is empty. */
  inline double
  width(const Interval &a)
  {
    return a.upper > a.lower ? a.upper - a.lower : 0;
  }

  /** The largest absolute value. */
  inline double
  magnitude(const Interval &a)
  {
    return std::max(-a.lower, a.upper);
  }

  /** The least absolute value. */
  inline double
  distance_from_zero(const Interval &a)
  {
    return std::max({a.lower, -a.upper, 0.});
  }

  /** The product of two bounds: zero wins over infinity, which is no value. */
  inline double
  times(const double a, const double b)
  {
    return a == 0 || b == 0 ? 0 : a * b;
  }

  /** Here, either may be empty. */
  Interval
  hull(const Interval &a, const Interval &b);

  Interval
  sum(const Interval &a, const Interval &b);

  Interval
  product(const Interval &a, const Interval &b);

  Interval
  quotient(const Interval &a, const Interval &b);

  Interval
  power(const Interval &base, const Interval &exponent);

  /** Of atan2(y, x). */
  Interval
  angle(const Interval &y, const Interval &x);

  /** Of fmod(a, b). */
  Interval
  remainder(const Interval &a, const Interval &b);

  /** A function of one argument, and where it fails to be smooth. */
  struct Function
  {
    enum class Kind
    {
      /** Grows at most like exp in the complex plane. */
      entire,
      /** Has poles or branch points in the complex plane. */
      singular,
      /** Is constant between jumps. */
      step,
      /** Is abs. */
      kink
    };

    /**
     * One of function_names(), except those made of sin and cos; or `negative`,
     * `positive` or `nonzero`, which give 1 or 0.
     */
    static const Function &
    named(std::string_view name);

    std::string_view name;
    Kind             kind;
    Interval (*range)(const Interval &);

    /**
     * For a singular function, the distance of the nearest singularity from
     * the interval. For a step or kink in it, its place, or NaN for several.
     */
    double (*flaw)(const Interval &);
  };
} // namespace comoving::intervals
