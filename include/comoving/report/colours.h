#pragma once

#include <comoving/base/config.h>

#include <cstddef>
#include <string>

/** Colours as SVG spells them, told apart in grey and by the colour-blind. */
namespace comoving::report::colours
{
  inline const std::string moving_boundary = "#d7301f";
  inline const std::string fixed_boundary  = "#000000";
  inline const std::string plain_domain    = "#e6eef5";
  inline const std::string grid            = "#e4e4e4";
  inline const std::string frame           = "#333333";
  inline const std::string faint           = "#808080";

  /** From dark blue at 0 through green to yellow at 1. */
  std::string
  ramp(double fraction);

  /** The moving surface, from shadow at 0 to full light at 1. */
  std::string
  shade(double light);

  /** The colour of a line in a plot. */
  std::string
  series(std::size_t index);
} // namespace comoving::report::colours
