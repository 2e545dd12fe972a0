#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <ostream>
#include <set>
#include <string>

namespace comoving
{
  /**
   * The directory of a run's results. Its file `manifest.txt` lists what we
   * wrote, so that we replace and delete nothing else; says whether the last
   * run came to an end; and is locked while a run goes on.
   *
   * Unless it says otherwise, each function is collective, and one that
   * writes throws a Failure with Status::write_failure on all ranks.
   */
  class OutputDirectory
  {
  public:
    enum class Mode
    {
      fresh,
      overwrite,
      resume
    };

    /** Changes nothing. Throws InputError if a run could not start here. */
    OutputDirectory(std::filesystem::path path,
                    Mode                  mode,
                    MPI_Comm              communicator);
    OutputDirectory(const OutputDirectory &) = delete;
    ~OutputDirectory();

    /** Creates and locks the directory, and keeps its contents. Throws
     * InputError. */
    void
    claim();

    /** Also deletes the last run's files, unless we resume it. Throws
     * InputError. */
    void
    begin_run();

    /** Notes that the run needs no `--resume`. */
    void
    end_run();

    /** Whether the last run here was cut short. Does not communicate. */
    bool
    holds_interrupted_run() const;

    /** Replaces a file, all or nothing, by what rank 0 gives. */
    void
    write(const std::string &name, const std::string &content);

    /** Appends what rank 0 gives to a file that write() made. */
    void
    append(const std::string &name, const std::string &content);

    /** Lets each rank write the file of its own @p name, unless that is empty.
     */
    void
    write_pieces(const std::string                         &name,
                 const std::function<void(std::ostream &)> &content);

    /** Lists a file that rank 0 is about to make by other means. */
    void
    reserve(const std::string &name);

    const std::filesystem::path path;
    const MPI_Comm              communicator;

  private:
    // These run on rank 0.
    void
    inspect();

    void
    note(const std::string &line);

    void
    reserve_on_root(const std::string &name);

    Mode                  mode;
    int                   manifest       = -1;
    bool                  is_interrupted = false;
    bool                  adopts_files   = false;
    std::set<std::string> files;
  };

  /** Throws a Failure that names the file and errno's cause, if @p stream has
   * failed. */
  void
  check_written(const std::ostream &stream, const std::filesystem::path &file);
} // namespace comoving
