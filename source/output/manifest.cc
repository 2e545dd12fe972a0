#include <comoving/base/errors.h>
#include <comoving/base/fingerprint.h>
#include <comoving/output/manifest.h>

#include <deal.II/base/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

namespace comoving
{
  namespace
  {
    const std::string manifest_header =
      "# The files that comoving wrote here, and whether its last run ended.";

    /** A list that someone edited must not lead us out of the directory. */
    bool
    stays_inside(const std::filesystem::path &name)
    {
      return !name.empty() && name.is_relative() &&
             std::find(name.begin(), name.end(), "..") == name.end();
    }

    Failure
    manifest_failure(const std::filesystem::path &directory, const int cause)
    {
      return {Status::write_failure,
              "Cannot write " + (directory / Manifest::file_name).string() +
                ": " + std::strerror(cause) + "."};
    }
  } // namespace

  Manifest::Manifest(std::filesystem::path directory)
    : directory(std::move(directory))
  {}

  Manifest::~Manifest()
  {
    if (is_open())
      close(descriptor);
  }

  Manifest::Access
  Manifest::open(const bool may_create)
  {
    const std::filesystem::path file = directory / file_name;
    if (!is_open())
      descriptor =
        ::open(file.c_str(),
               O_RDWR | O_APPEND | O_CLOEXEC | (may_create ? O_CREAT : 0),
               0666);
    if (!is_open())
      return Access::absent;
    // Some cluster file systems have no locks, and we must run there too.
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      return Access::in_use;

    std::ifstream lines(file);
    std::string   line;
    if (!std::getline(lines, line) && may_create)
      append(manifest_header);
    if (lines && line != manifest_header)
      return Access::foreign;
    while (std::getline(lines, line))
      take_in(line);
    return Access::granted;
  }

  void
  Manifest::take_in(const std::string &line)
  {
    std::istringstream words(line);
    std::string        verb, fingerprint, name;
    std::getline(words, verb, ' ');
    if (verb == "content")
      std::getline(words, fingerprint, ' ');
    std::getline(words, name);

    if (verb == "running" || verb == "ended")
      is_running = verb == "running";
    if (verb == "ended")
      for (auto &entry : entries)
        entry.second.is_growing = false;
    if (verb == "file" && stays_inside(name))
      entries.try_emplace(name);
    if (verb == "content" && lists(name))
      entries.at(name).fingerprints.insert(fingerprint);
    if (verb == "growing" && lists(name))
      entries.at(name).is_growing = true;
  }

  void
  Manifest::append(const std::string &line)
  {
    Assert(is_open(), ExcNotInitialized());
    const off_t       size = lseek(descriptor, 0, SEEK_END);
    const std::string text = line + "\n";
    errno                  = ENOSPC;
    if (write(descriptor, text.data(), text.size()) == ssize_t(text.size()))
      return take_in(line);

    // Half a line could name a file that is not ours.
    const int cause = errno;
    throw manifest_failure(directory,
                           ftruncate(descriptor, size) == 0 ? cause : errno);
  }

  bool
  Manifest::is_open() const
  {
    return descriptor >= 0;
  }

  bool
  Manifest::lists(const std::string &name) const
  {
    return entries.count(name) > 0;
  }

  bool
  Manifest::owns(const std::string &name) const
  {
    if (!lists(name))
      return false;
    const Entry &entry = entries.at(name);
    if (entry.is_growing || entry.fingerprints.empty())
      return true;

    // A power cut may leave our file empty.
    const std::string fingerprint = fingerprint_of_file(directory / name);
    return entry.fingerprints.count(fingerprint) > 0 ||
           fingerprint == fingerprint_of("");
  }

  std::set<std::string>
  Manifest::names() const
  {
    std::set<std::string> all;
    for (const auto &entry : entries)
      all.insert(entry.first);
    return all;
  }

  void
  Manifest::add(const std::string &name)
  {
    if (!lists(name))
      append("file " + name);
  }

  void
  Manifest::add_content(const std::string &name, const std::string &fingerprint)
  {
    Assert(lists(name), ExcMessage("The file must be added first."));
    if (entries.at(name).fingerprints.count(fingerprint) == 0)
      append("content " + fingerprint + " " + name);
  }

  void
  Manifest::let_grow(const std::string &name)
  {
    if (lists(name) && !entries.at(name).is_growing)
      append("growing " + name);
  }

  void
  Manifest::keep_only(const std::set<std::string> &kept)
  {
    Assert(is_open(), ExcNotInitialized());
    if (ftruncate(descriptor, manifest_header.size() + 1) != 0)
      throw manifest_failure(directory, errno);
    for (const auto &[name, entry] : std::exchange(entries, {}))
      // Without a fingerprint, a later run could not tell an edit.
      if (kept.count(name) > 0 && !entry.fingerprints.empty())
        {
          add(name);
          for (const std::string &fingerprint : entry.fingerprints)
            add_content(name, fingerprint);
        }
  }

  void
  Manifest::begin_run()
  {
    append("running");
  }

  void
  Manifest::end_run()
  {
    for (const auto &[name, entry] : entries)
      if (entry.is_growing)
        add_content(name, fingerprint_of_file(directory / name));
    append("ended");
  }

  bool
  Manifest::is_run_unfinished() const
  {
    return is_running;
  }
} // namespace comoving
