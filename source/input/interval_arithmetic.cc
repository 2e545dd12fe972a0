#include <comoving/input/interval_arithmetic.h>

#include <deal.II/base/exceptions.h>
#include <deal.II/base/numbers.h>

namespace comoving::intervals
{
  namespace
  {
    constexpr Interval whole_line = {-infinity, infinity};

    /** The range of an operation that has its extremes at the corners. */
    template <typename Operation>
    Interval
    over_corners(const Interval &a, const Interval &b, const Operation &f)
    {
      Interval result = {infinity, -infinity};
      for (const double value : {f(a.lower, b.lower),
                                 f(a.lower, b.upper),
                                 f(a.upper, b.lower),
                                 f(a.upper, b.upper)})
        result = {std::min(result.lower, value), std::max(result.upper, value)};
      return result.lower <= result.upper ? result : whole_line;
    }

    template <double (*f)(double)>
    Interval
    monotone(const Interval &a)
    {
      const double first = f(a.lower);
      const double last  = f(a.upper);
      return {std::min(first, last), std::max(first, last)};
    }

    /** For a function that is defined from @p start on. */
    template <double (*f)(double), int start>
    Interval
    monotone_from(const Interval &a)
    {
      return a.upper < start ?
               empty :
               monotone<f>({std::max<double>(a.lower, start), a.upper});
    }

    /** For a function that is defined from -1 to 1. */
    template <double (*f)(double)>
    Interval
    monotone_within_one(const Interval &a)
    {
      return a.lower > 1 ?
               empty :
               monotone_from<f, -1>({a.lower, std::min(a.upper, 1.)});
    }

    Interval
    absolute(const Interval &a)
    {
      return {distance_from_zero(a), magnitude(a)};
    }

    /** For sin and cos, with a crest at so many quarter turns. */
    template <double (*f)(double), int crest>
    Interval
    wave(const Interval &a)
    {
      if (!std::isfinite(magnitude(a)))
        return {-1, 1};
      const auto contains = [&](const int quarters) {
        return std::ceil(a.lower / (2 * numbers::PI) - quarters / 4.) <=
               a.upper / (2 * numbers::PI) - quarters / 4.;
      };
      const Interval ends = monotone<f>(a);
      return {contains(crest + 2) ? -1 : ends.lower,
              contains(crest) ? 1 : ends.upper};
    }

    double
    sign_of(const double x)
    {
      return (x > 0) - (x < 0);
    }

    double
    is_negative(const double x)
    {
      return x < 0;
    }

    double
    is_positive(const double x)
    {
      return x > 0;
    }

    double
    distance_from_one(const Interval &a)
    {
      return std::max(a.lower - 1, 0.);
    }

    double
    room_within_one(const Interval &a)
    {
      return std::max(1 - magnitude(a), 0.);
    }

    /**
     * Atan and asinh are singular at i. Tanh and erf, which have the same
     * shape, start to grow fast about there.
     */
    double
    distance_from_i(const Interval &a)
    {
      return std::hypot(distance_from_zero(a), 1.);
    }

    double
    at_zero(const Interval &)
    {
      return 0;
    }

    /** For a rounding that jumps so many halves above its lower value. */
    template <double (*f)(double), int halves>
    double
    only_jump(const Interval &a)
    {
      return f(a.upper) - f(a.lower) == 1 ? f(a.lower) + halves / 2. :
                                            not_a_number;
    }
  } // namespace

  Interval
  hull(const Interval &a, const Interval &b)
  {
    return {std::fmin(a.lower, b.lower), std::fmax(a.upper, b.upper)};
  }

  Interval
  sum(const Interval &a, const Interval &b)
  {
    const Interval result = {a.lower + b.lower, a.upper + b.upper};
    return result.lower <= result.upper ? result : whole_line;
  }

  Interval
  product(const Interval &a, const Interval &b)
  {
    return over_corners(a, b, times);
  }

  Interval
  quotient(const Interval &a, const Interval &b)
  {
    if (b.lower > 0 || b.upper < 0)
      return over_corners(
        a, b, [](const double x, const double y) { return x / y; });
    return product(a,
                   {b.lower == 0 && b.upper > 0 ? 1 / b.upper : -infinity,
                    b.upper == 0 && b.lower < 0 ? 1 / b.lower : infinity});
  }

  Interval
  power(const Interval &base, const Interval &exponent)
  {
    const auto raise = [](const double x, const double y) {
      return std::pow(std::abs(x), y);
    };
    const double   n    = exponent.lower;
    const Interval size = absolute(base);
    if (n == 2 && exponent.upper == 2)
      return {size.lower * size.lower, size.upper * size.upper};

    if (n == exponent.upper && n == std::round(n))
      {
        if (n < 0)
          return quotient({1, 1}, power(base, {-n, -n}));
        if (std::fmod(n, 2) == 0)
          return {raise(size.lower, n), raise(size.upper, n)};
        return {std::copysign(raise(base.lower, n), base.lower),
                std::copysign(raise(base.upper, n), base.upper)};
      }

    // A negative base has a power only where the exponent is a whole number.
    if (base.lower < 0 && std::ceil(n) <= exponent.upper)
      {
        const double largest = over_corners(size, exponent, raise).upper;
        return {-largest, largest};
      }
    if (base.upper < 0)
      return empty;
    return over_corners(
      {std::max(base.lower, 0.), base.upper}, exponent, raise);
  }

  Interval
  angle(const Interval &y, const Interval &x)
  {
    const bool is_one_point = width(x) == 0 && width(y) == 0;
    if (x.lower <= 0 && distance_from_zero(y) == 0 && !is_one_point)
      return {-numbers::PI, numbers::PI};
    return over_corners(
      y, x, [](const double a, const double b) { return std::atan2(a, b); });
  }

  Interval
  remainder(const Interval &a, const Interval &b)
  {
    if (width(b) == 0 && width(a) < std::abs(b.lower))
      {
        // Taking the ends from fmod itself keeps its jumps in their places.
        const Interval ends = {std::fmod(a.lower, b.lower),
                               std::fmod(a.upper, b.lower)};
        if (ends.lower <= ends.upper && (a.lower >= 0 || a.upper <= 0))
          return ends;
      }
    const Interval turns = monotone<std::trunc>(quotient(a, b));
    if (width(turns) == 0 && std::isfinite(turns.lower))
      return sum(a, product({-turns.lower, -turns.lower}, b));
    return {std::clamp(a.lower, -magnitude(b), 0.),
            std::clamp(a.upper, 0., magnitude(b))};
  }

  const Function &
  Function::named(const std::string_view name)
  {
    constexpr Kind entire   = Kind::entire;
    constexpr Kind singular = Kind::singular;
    constexpr Kind step     = Kind::step;

    static const Function functions[] = {
      {"sin", entire, wave<std::sin, 1>, nullptr},
      {"cos", entire, wave<std::cos, 0>, nullptr},
      {"exp", entire, monotone<std::exp>, nullptr},
      {"sinh", entire, monotone<std::sinh>, nullptr},
      {"cosh",
       entire,
       [](const Interval &a) { return monotone<std::cosh>(absolute(a)); },
       nullptr},
      {"asin", singular, monotone_within_one<std::asin>, room_within_one},
      {"acos", singular, monotone_within_one<std::acos>, room_within_one},
      {"atanh", singular, monotone_within_one<std::atanh>, room_within_one},
      {"acosh", singular, monotone_from<std::acosh, 1>, distance_from_one},
      {"atan", singular, monotone<std::atan>, distance_from_i},
      {"asinh", singular, monotone<std::asinh>, distance_from_i},
      {"tanh", singular, monotone<std::tanh>, distance_from_i},
      {"erf", singular, monotone<std::erf>, distance_from_i},
      {"erfc", singular, monotone<std::erfc>, distance_from_i},
      {"log", singular, monotone_from<std::log, 0>, distance_from_zero},
      {"ln", singular, monotone_from<std::log, 0>, distance_from_zero},
      {"log2", singular, monotone_from<std::log2, 0>, distance_from_zero},
      {"log10", singular, monotone_from<std::log10, 0>, distance_from_zero},
      {"sqrt", singular, monotone_from<std::sqrt, 0>, distance_from_zero},
      {"cbrt", singular, monotone<std::cbrt>, distance_from_zero},
      {"abs", Kind::kink, absolute, at_zero},
      {"floor", step, monotone<std::floor>, only_jump<std::floor, 2>},
      {"ceil", step, monotone<std::ceil>, only_jump<std::ceil, 0>},
      {"int", step, monotone<std::round>, only_jump<std::round, 1>},
      {"rint", step, monotone<std::round>, only_jump<std::round, 1>},
      {"round", step, monotone<std::round>, only_jump<std::round, 1>},
      {"sign", step, monotone<sign_of>, at_zero},
      {"negative", step, monotone<is_negative>, at_zero},
      {"positive", step, monotone<is_positive>, at_zero},
      {"nonzero",
       step,
       [](const Interval &a) { return monotone<is_positive>(absolute(a)); },
       at_zero}};

    const Function *found =
      std::find_if(std::begin(functions),
                   std::end(functions),
                   [&](const Function &entry) { return entry.name == name; });
    AssertThrow(found != std::end(functions), ExcNotImplemented());
    return *found;
  }
} // namespace comoving::intervals
