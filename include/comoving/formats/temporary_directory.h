#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <string>

namespace comoving
{
  /** A new directory under TMPDIR, which is removed with this object. */
  class TemporaryDirectory
  {
  public:
    /** Does not fail, since the directory may never be needed. */
    TemporaryDirectory();
    ~TemporaryDirectory();

    TemporaryDirectory(const TemporaryDirectory &) = delete;
    TemporaryDirectory &
    operator=(const TemporaryDirectory &) = delete;

    /** Writes a file in it, and returns the path. Throws InputError. */
    std::string
    write(const std::string &name, const std::string &content) const;

  private:
    std::filesystem::path parent;

    /** Empty if it could not be made. */
    std::filesystem::path path;
  };
} // namespace comoving
