#pragma once

#include <comoving/input/expression.h>

namespace comoving
{
  /** Not in the installed header, where so common a name could clash. */
  using Interval = Expression::Interval;
} // namespace comoving
