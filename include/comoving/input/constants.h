#pragma once

#include <comoving/input/expression.h>

#include <string>

namespace comoving
{
  /**
   * Evaluates definitions such as "R=0.5, A=pi*R^2" from left to right.
   * Throws an InputError that starts with @p origin.
   */
  Constants
  parse_constants(const std::string &definitions, const std::string &origin);

  /**
   * The @p definitions with the @p changes put in their places or appended.
   * Constants that depend on a changed one follow it.
   */
  std::string
  merge_constants(const std::string &definitions,
                  const std::string &changes,
                  const std::string &origin);
} // namespace comoving
