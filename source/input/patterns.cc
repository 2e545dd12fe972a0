#include <comoving/input/patterns.h>

#include <limits>

namespace comoving
{
  AutoOr::AutoOr(const Patterns::PatternBase &value_pattern)
    : pattern(value_pattern.clone())
  {}

  bool
  AutoOr::match(const std::string &text) const
  {
    return text == "auto" || pattern->match(text);
  }

  std::string
  AutoOr::description(const OutputStyle style) const
  {
    return "auto, or " + pattern->description(style);
  }

  std::unique_ptr<Patterns::PatternBase>
  AutoOr::clone() const
  {
    return std::make_unique<AutoOr>(*pattern);
  }

  const Patterns::PatternBase &
  AutoOr::value_pattern() const
  {
    return *pattern;
  }

  Patterns::Double
  positive_number()
  {
    return {std::numeric_limits<double>::min()};
  }
} // namespace comoving
