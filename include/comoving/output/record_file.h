#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>

// A file of named byte strings, each with a checksum; doc/checkpoints.md has
// the layout. These classes work on one rank.

namespace comoving
{
  class DamagedFile : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  class RecordWriter
  {
  public:
    explicit RecordWriter(const std::filesystem::path &file);

    /** Does not throw: close() reports any failure. */
    void
    add(const std::string &name, std::string_view content);

    /** Returns once the whole file is on the disk, or throws a Failure. */
    void
    close();

  private:
    std::filesystem::path file;
    std::ofstream         stream;
    int                   first_errno = 0;
  };

  class RecordReader
  {
  public:
    explicit RecordReader(const std::filesystem::path &file);

    /** Returns false at the end. Throws DamagedFile. */
    bool
    next(std::string &name, std::string &content);

  private:
    std::string
    read(std::uint64_t n_bytes);

    std::ifstream stream;
    std::uint64_t n_bytes_left;
  };

  /** Whether @p file starts as a RecordWriter's does. */
  bool
  has_record_signature(const std::filesystem::path &file);
} // namespace comoving
