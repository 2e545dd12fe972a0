#pragma once

#include <comoving/base/config.h>

#include <string>

namespace comoving::report
{
  struct Figure
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(name, caption, svg);
    }

    /** The name of its file, without ".svg". */
    std::string name;

    /** Plain text. */
    std::string caption;

    std::string svg;
  };
} // namespace comoving::report
