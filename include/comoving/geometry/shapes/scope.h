#pragma once

#include <comoving/numerics/box.h>

#include <functional>
#include <optional>

namespace comoving
{
  /** The part of the plane in which a 2D shape matters. By default, all. */
  struct Scope
  {
    /** Whether only x >= 0 does. */
    bool is_axisymmetric = false;

    /** Nothing outside it matters. */
    std::optional<Box<2>> box = {};

    /** Whether a point matters. May be slow, and empty if all do. */
    std::function<bool(const Point<2> &)> contains = {};
  };
} // namespace comoving
