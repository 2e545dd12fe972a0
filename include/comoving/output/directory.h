#pragma once

#include <comoving/base/config.h>
#include <comoving/output/manifest.h>

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <ostream>
#include <set>
#include <string>
#include <vector>

namespace comoving
{
  /**
   * The directory of a run's results. It replaces and deletes only what its
   * Manifest shows to be ours, and never an input. It is locked while a run
   * goes on.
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

    /** Keeps these files from being deleted or replaced, even if we wrote them.
     * Rank 0 gives them. */
    void
    protect(const std::vector<std::filesystem::path> &inputs);

    /** Whether protect() has been given this file of the directory. */
    bool
    is_input(const std::string &name) const;

    /** Says that a file is ours though the manifest may not list it, as a
     * checkpoint that was copied here. It takes effect with begin_run(). */
    void
    adopt(const std::string &name);

    /**
     * Throws InputError if a file that is not ours has a name that the run
     * @p may_write, in the directory or in one of the @p folders in it. From
     * then on, the manifest keeps the contents of such files, to tell if
     * someone edits them.
     */
    void
    refuse_clashes(std::function<bool(const std::string &name)> may_write,
                   const std::vector<std::string>              &folders);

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

    /** Deletes a file if it is ours. */
    void
    discard(const std::string &name);

    /** Deletes all files that are ours, but those that are @p kept. */
    void
    discard_all_but(const std::set<std::string> &kept);

    /** Lists a file that rank 0 is about to make by other means. */
    void
    reserve(const std::string &name);

    const std::filesystem::path path;
    const MPI_Comm              communicator;

  private:
    // These run on rank 0.
    void
    inspect(bool may_create);

    bool
    is_ours(const std::string &name) const;

    void
    refuse_unless_ours(const std::string &name) const;

    void
    reserve_on_root(const std::string &name);

    Mode     mode;
    Manifest manifest;
    bool     is_interrupted = false;

    std::vector<std::filesystem::path>       inputs;
    std::set<std::string>                    adopted;
    std::function<bool(const std::string &)> is_watched;
  };

  /** Throws a Failure that names the file and errno's cause, if @p stream has
   * failed. */
  void
  check_written(const std::ostream &stream, const std::filesystem::path &file);
} // namespace comoving
