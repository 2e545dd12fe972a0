#include <comoving/input/patterns.h>

#include <limits>

namespace comoving
{
  AutoOr::AutoOr(const Patterns::PatternBase &value_pattern, std::string word)
    : pattern(value_pattern.clone())
    , word(std::move(word))
  {
    Assert(!this->word.empty(), ExcEmptyObject());
  }

  bool
  AutoOr::match(const std::string &text) const
  {
    return text == word || pattern->match(text);
  }

  std::string
  AutoOr::description(const OutputStyle style) const
  {
    return word + ", or " + pattern->description(style);
  }

  std::unique_ptr<Patterns::PatternBase>
  AutoOr::clone() const
  {
    return std::make_unique<AutoOr>(*pattern, word);
  }

  Patterns::Double
  positive_number()
  {
    return {std::numeric_limits<double>::min()};
  }
} // namespace comoving
