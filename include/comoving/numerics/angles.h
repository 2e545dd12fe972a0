#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/numbers.h>

namespace comoving
{
  /** So many degrees, in radians. */
  constexpr double
  degrees(const double angle)
  {
    return angle * numbers::PI / 180;
  }
} // namespace comoving
