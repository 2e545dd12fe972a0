#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <optional>

namespace comoving
{
  /**
   * A root of @p f, to round-off, between @p a and @p b, where it has the
   * values @p f_a and @p f_b of opposite signs. The argument must have no
   * units: round-off is taken to be at least that of 1.
   */
  double
  root_between(const std::function<double(double)> &f,
               double                               a,
               double                               b,
               double                               f_a,
               double                               f_b);

  /**
   * The nearest place to @p guess at which @p f rises through zero, looking in
   * steps that grow from @p step until they pass @p reach.
   */
  std::optional<double>
  rising_root_near(const std::function<double(double)> &f,
                   double                               guess,
                   double                               step,
                   double                               reach);
} // namespace comoving
