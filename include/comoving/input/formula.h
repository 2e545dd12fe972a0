#pragma once

#include <comoving/input/expression.h>

#include <string>
#include <vector>

namespace mu
{
  class Parser;
}

namespace comoving
{
  /**
   * A typed expression in the form that muParser reads. The translation
   * refuses what muParser would misread, such as `0,5`, `x = 1` or
   * `0 < x < 1`.
   */
  struct Formula
  {
    /** Throws an InputError that starts with @p origin. */
    Formula(const std::string              &typed,
            const std::vector<std::string> &variables,
            const Constants                &constants,
            const std::string              &origin);

    std::string text;

    /** The indices of the variables that occur, in ascending order. */
    std::vector<unsigned int> used_variables;

    Constants used_constants;
  };

  /** Replaces muParser's own functions by the ones that we document. */
  void
  define_functions(mu::Parser &parser);

  /** The functions of define_functions(), in alphabetical order. */
  const std::vector<std::string> &
  function_names();
} // namespace comoving
