#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <map>
#include <set>
#include <string>

namespace comoving
{
  /**
   * The file `manifest.txt` of an output directory: which files we wrote, what
   * they held, and whether the last run ended. Each line is added before what
   * it announces, so that a kill leaves no file of ours unlisted.
   *
   * One rank alone uses it. What writes throws a Failure.
   */
  class Manifest
  {
  public:
    static inline const std::string file_name = "manifest.txt";

    explicit Manifest(std::filesystem::path directory);
    Manifest(const Manifest &) = delete;
    ~Manifest();

    enum class Access
    {
      granted,
      absent,
      in_use,
      foreign
    };

    /** Locks and reads the file. If it stays absent, errno says why. */
    Access
    open(bool may_create);

    bool
    is_open() const;

    bool
    lists(const std::string &name) const;

    /** Whether the file is listed, and as far as is known holds what we wrote.
     */
    bool
    owns(const std::string &name) const;

    std::set<std::string>
    names() const;

    void
    add(const std::string &name);

    /** From now on, the file is ours only with this or an earlier content. */
    void
    add_content(const std::string &name, const std::string &fingerprint);

    /** The file may hold anything until the run has ended. */
    void
    let_grow(const std::string &name);

    /** Forgets all files but these. */
    void
    keep_only(const std::set<std::string> &kept);

    void
    begin_run();

    void
    end_run();

    bool
    is_run_unfinished() const;

  private:
    struct Entry
    {
      std::set<std::string> fingerprints;
      bool                  is_growing = false;
    };

    void
    append(const std::string &line);

    void
    take_in(const std::string &line);

    const std::filesystem::path  directory;
    int                          descriptor = -1;
    bool                         is_running = false;
    std::map<std::string, Entry> entries;
  };
} // namespace comoving
