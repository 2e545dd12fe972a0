#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/patterns.h>

#include <memory>
#include <string>

namespace comoving
{
  /** The word `auto` (or `none`), or a value that matches another pattern. */
  class AutoOr : public Patterns::PatternBase
  {
  public:
    explicit AutoOr(const Patterns::PatternBase &value_pattern,
                    std::string                  word = "auto");

    bool
    match(const std::string &text) const override;

    std::string
    description(OutputStyle style = Machine) const override;

    std::unique_ptr<Patterns::PatternBase>
    clone() const override;

  private:
    friend class ValueType;

    std::unique_ptr<Patterns::PatternBase> pattern;
    std::string                            word;
  };

  /** A number above zero. */
  Patterns::Double
  positive_number();
} // namespace comoving
