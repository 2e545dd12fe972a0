#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <string>
#include <string_view>

namespace comoving
{
  /** The length and the CRC-64 of @p content, as one word. It tells an edit,
   * not a forgery. Checkpoints hold it, so it must never change. */
  std::string
  fingerprint_of(std::string_view content);

  /** That of a file's bytes; empty if it cannot be read. */
  std::string
  fingerprint_of_file(const std::filesystem::path &file);
} // namespace comoving
