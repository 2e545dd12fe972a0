#include <comoving/numerics/roots.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>
#include <limits>

namespace comoving
{
  double
  root_between(const std::function<double(double)> &f,
               const double                         a,
               const double                         b,
               const double                         f_a,
               const double                         f_b)
  {
    if (b < a)
      return root_between(f, b, a, f_b, f_a);
    if (a == b)
      return a;

    // A bracket cannot get much narrower, and needs far fewer iterations.
    constexpr double round_off = 4 * std::numeric_limits<double>::epsilon();
    std::uintmax_t   max_iterations = 100;
    const auto       is_narrow      = [&](const double x, const double y) {
      return y - x <= round_off * std::max({1., std::abs(a), std::abs(b)});
    };
    const auto [lower, upper] = boost::math::tools::toms748_solve(
      std::cref(f), a, b, f_a, f_b, is_narrow, max_iterations);
    return (lower + upper) / 2;
  }

  std::optional<double>
  rising_root_near(const std::function<double(double)> &f,
                   const double                         guess,
                   double                               step,
                   const double                         reach)
  {
    double near = guess, f_near = f(guess);
    if (f_near == 0)
      return guess;
    const double direction = f_near < 0 ? 1 : -1;
    for (; step > 0 && std::abs(near - guess) < reach; step *= 2)
      {
        const double far = guess + direction * step, f_far = f(far);
        if (direction * f_far >= 0)
          return root_between(f, near, far, f_near, f_far);
        near   = far;
        f_near = f_far;
      }
    return {};
  }
} // namespace comoving
