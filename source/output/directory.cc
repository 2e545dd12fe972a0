#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>
#include <comoving/output/directory.h>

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
    namespace fs = std::filesystem;

    const std::string manifest_name = "manifest.txt";
    const std::string manifest_header =
      "# The files that comoving wrote here, and whether its last run ended.";
    const std::string partial_suffix = ".partial";

    /** A run must not find out only at its end that one of these is taken. */
    const char *const result_names[] = {"summary.json",
                                        "statistics.csv",
                                        "boundary.csv",
                                        "study.csv",
                                        "solution.pvd",
                                        "boundary.pvd",
                                        "report.html",
                                        "parameters.prm",
                                        "log.txt"};

    Failure
    write_failure(const fs::path &file, const std::string &cause)
    {
      return {Status::write_failure,
              "Cannot write " + file.string() + ": " + cause + "."};
    }

    InputError
    refusal(const fs::path &directory, const std::string &cause)
    {
      return InputError("The output directory \"" + directory.string() +
                        "\" (Output/Directory) " + cause);
    }

    bool
    is_taken(const fs::path &file)
    {
      std::error_code ignored;
      return fs::exists(fs::symlink_status(file, ignored));
    }

    /** A list that someone edited must not lead us out of the directory. */
    bool
    stays_inside(const fs::path &name)
    {
      return name.is_relative() &&
             std::find(name.begin(), name.end(), "..") == name.end();
    }

    void
    write_whole(const fs::path                            &file,
                const std::function<void(std::ostream &)> &content)
    {
      const fs::path  partial = file.string() + partial_suffix;
      std::error_code error;
      try
        {
          std::ofstream stream(partial, std::ios::binary);
          check_written(stream, file);
          content(stream);
          stream.close();
          check_written(stream, file);
        }
      catch (const Failure &)
        {
          fs::remove(partial, error);
          throw;
        }
      if (fs::rename(partial, file, error); error)
        throw write_failure(file, error.message());
    }
  } // namespace

  void
  check_written(const std::ostream &stream, const fs::path &file)
  {
    if (!stream)
      throw write_failure(file, std::strerror(errno));
  }

  OutputDirectory::OutputDirectory(fs::path       directory,
                                   const Mode     mode,
                                   const MPI_Comm communicator)
    : path(std::move(directory))
    , communicator(communicator)
    , mode(mode)
  {
    try
      {
        on_root(communicator, [&] { inspect(); });
      }
    catch (...)
      {
        if (manifest >= 0)
          close(manifest);
        throw;
      }
    broadcast_bytes(communicator, &is_interrupted, sizeof(is_interrupted));
  }

  OutputDirectory::~OutputDirectory()
  {
    if (manifest >= 0)
      close(manifest);
  }

  void
  OutputDirectory::inspect()
  {
    std::error_code error;
    fs::path        existing = fs::absolute(path, error);
    while (!is_taken(existing) && existing.has_relative_path())
      existing = existing.parent_path();
    if (!fs::is_directory(existing, error))
      throw refusal(path,
                    "cannot be made, because " + existing.string() +
                      " is not a directory. Choose another.");
    if (access(existing.c_str(), W_OK | X_OK) != 0)
      throw refusal(path,
                    "cannot be written: " + std::string(std::strerror(errno)) +
                      ". Choose another.");

    if (manifest < 0)
      manifest =
        open((path / manifest_name).c_str(), O_RDWR | O_APPEND | O_CLOEXEC);
    // Some cluster file systems have no locks, and we must run there too.
    if (manifest >= 0 && flock(manifest, LOCK_EX | LOCK_NB) != 0 &&
        errno == EWOULDBLOCK)
      throw refusal(path,
                    "is in use by another run. Wait for that, or choose "
                    "another directory.");

    std::ifstream list(path / manifest_name);
    std::string   line;
    const bool is_foreign = std::getline(list, line) && line != manifest_header;
    while (!is_foreign && std::getline(list, line))
      if (line == "running" || line == "ended")
        is_interrupted = line == "running";
      else if (line.rfind("file ", 0) == 0 && stays_inside(line.substr(5)))
        files.insert(line.substr(5));

    // Beside a checkpoint that was copied without its list, our names are ours.
    adopts_files = mode == Mode::resume && files.empty();

    std::string obstacle = is_foreign ? manifest_name : "";
    for (const char *name : result_names)
      if (!adopts_files && files.count(name) == 0 && is_taken(path / name))
        obstacle = name;
    if (!obstacle.empty())
      throw refusal(path,
                    "holds a file " + obstacle +
                      " that comoving did not write, and will not replace. "
                      "Move it, or choose another directory.");

    if (is_interrupted && mode == Mode::fresh)
      throw refusal(path,
                    "holds an interrupted run. Continue it with --resume, or "
                    "discard it with --overwrite.");
  }

  void
  OutputDirectory::claim()
  {
    on_root(communicator, [&] {
      if (manifest < 0)
        {
          std::error_code error;
          fs::create_directories(path, error);
          manifest = open((path / manifest_name).c_str(),
                          O_RDWR | O_APPEND | O_CLOEXEC | O_CREAT,
                          0666);
          if (manifest < 0)
            throw refusal(path,
                          "cannot be written: " +
                            (error ? error.message() : std::strerror(errno)) +
                            ". Choose another.");
          // Another run may have come since we looked.
          inspect();
        }
      try
        {
          if (lseek(manifest, 0, SEEK_END) == 0)
            note(manifest_header);
        }
      catch (const Failure &failure)
        {
          throw InputError(failure.what());
        }
    });
  }

  void
  OutputDirectory::begin_run()
  {
    claim();
    on_root(communicator, [&] {
      if (mode != Mode::resume)
        {
          std::error_code ignored;
          for (const std::string &name : std::exchange(files, {}))
            {
              fs::remove(path / name, ignored);
              fs::remove(path / (name + partial_suffix), ignored);
            }
          if (ftruncate(manifest, manifest_header.size() + 1) != 0)
            throw write_failure(path / manifest_name, std::strerror(errno));
        }
      note("running");
    });
  }

  void
  OutputDirectory::end_run()
  {
    on_root(communicator, [&] { note("ended"); });
  }

  bool
  OutputDirectory::holds_interrupted_run() const
  {
    return is_interrupted;
  }

  void
  OutputDirectory::note(const std::string &line)
  {
    const off_t       size = lseek(manifest, 0, SEEK_END);
    const std::string text = line + "\n";
    errno                  = ENOSPC;
    if (::write(manifest, text.data(), text.size()) == ssize_t(text.size()))
      return;

    // Half a line could name a file that is not ours.
    const std::string cause = std::strerror(errno);
    throw write_failure(path / manifest_name,
                        ftruncate(manifest, size) == 0 ? cause :
                                                         std::strerror(errno));
  }

  void
  OutputDirectory::reserve_on_root(const std::string &name)
  {
    if (files.count(name) > 0)
      return;
    if (!adopts_files && is_taken(path / name))
      throw write_failure(path / name,
                          "a file that comoving did not write is in the way");

    std::error_code error;
    if (fs::create_directories((path / name).parent_path(), error); error)
      throw write_failure(path / name, error.message());
    note("file " + name);
    files.insert(name);
  }

  void
  OutputDirectory::reserve(const std::string &name)
  {
    on_root(communicator, [&] { reserve_on_root(name); });
  }

  void
  OutputDirectory::write(const std::string &name, const std::string &content)
  {
    on_root(communicator, [&] {
      reserve_on_root(name);
      write_whole(path / name,
                  [&](std::ostream &stream) { stream << content; });
    });
  }

  void
  OutputDirectory::append(const std::string &name, const std::string &content)
  {
    on_root(communicator, [&] {
      std::ofstream stream(path / name, std::ios::binary | std::ios::app);
      stream << content;
      stream.close();
      check_written(stream, path / name);
    });
  }

  void
  OutputDirectory::write_pieces(
    const std::string                         &name,
    const std::function<void(std::ostream &)> &content)
  {
    const std::string       line = name.empty() ? "" : name + "\n";
    const std::vector<char> lines =
      concatenate_bytes(communicator, line.data(), line.size());
    on_root(communicator, [&] {
      std::istringstream names(std::string(lines.begin(), lines.end()));
      for (std::string piece; std::getline(names, piece);)
        reserve_on_root(piece);
    });
    collectively(communicator, [&] {
      if (!name.empty())
        write_whole(path / name, content);
    });
  }
} // namespace comoving
