#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

#include <filesystem>
#include <string>

namespace comoving
{
  /**
   * Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with "\n" between
   * lines, plain blanks and no invisible marks. Throws an InputError that
   * starts with @p name if the bytes are not text.
   */
  std::string
  decode_text(const std::string &bytes, const std::string &name);

  /**
   * Throws InputError unless @p file is a regular file that this rank can
   * read. The message starts with @p context, which may be empty.
   */
  void
  require_readable_file(const std::filesystem::path &file,
                        const std::string           &context);

  /**
   * The decoded text of a file, which rank 0 reads. Collective, and throws
   * an InputError that starts with @p context on all ranks.
   */
  std::string
  read_text_file(const std::filesystem::path &file,
                 const std::string           &context,
                 MPI_Comm                     communicator);

  /** Valid UTF-8, in which all other bytes are taken for Windows-1252. */
  std::string
  as_utf8(const std::string &bytes);

  /**
   * A path with the values of `~/`, `$NAME` and `${NAME}` from this rank's
   * environment; `$$` is a dollar sign. Throws InputError if one has no value.
   */
  std::string
  expand_variables(const std::string &typed);

  /**
   * The absolute path of a file whose name was @p typed relative to
   * @p directory, as rank 0 sees it. It looks in @p fallback, if that is
   * given, for a file that is not there. Variables are expanded, unless
   * there is a file of just that name. Collective.
   */
  std::filesystem::path
  locate_file(const std::string           &typed,
              const std::filesystem::path &directory,
              const std::filesystem::path &fallback,
              MPI_Comm                     communicator);
} // namespace comoving
