#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <string>

namespace comoving
{
  /** How long work on one rank keeps in touch with the user. */
  struct Progress
  {
    using Show = std::function<void(const std::string &line)>;

    Show note = [](const std::string &) {};
    Show warn = [](const std::string &) {};

    /** Called several times a second. What it throws ends the work. */
    std::function<void()> stop_if_asked = [] {};
  };
} // namespace comoving
