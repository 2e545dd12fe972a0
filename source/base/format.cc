#include <comoving/base/format.h>

#include <cstdio>
#include <cstdlib>

namespace comoving
{
  std::string
  brief(const double value, const int n_digits)
  {
    Assert(n_digits >= 0, ExcLowerRange(n_digits, 0));
    char text[40];
    std::snprintf(text, sizeof(text), "%.*g", n_digits, value);
    return text;
  }

  std::string
  all_digits(const double value)
  {
    for (const int n_digits : {15, 16})
      if (std::string text = brief(value, n_digits);
          std::strtod(text.c_str(), nullptr) == value)
        return text;
    return brief(value, 17);
  }
} // namespace comoving
