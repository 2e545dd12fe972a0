#pragma once

#include <comoving/input/parameter_source.h>

#include <string>
#include <vector>

namespace comoving
{
  /**
   * The assignments in the short or the full JSON form of deal.II's
   * ParameterHandler. Each starts as a copy of @p enclosing, whose location
   * names the file.
   */
  std::vector<Assignment>
  parse_json_parameters(const std::string &json, const Assignment &enclosing);

  /** Undoes ParameterHandler's escapes in a name, such as `End_20time`. */
  std::string
  unescape_name(const std::string &name);
} // namespace comoving
