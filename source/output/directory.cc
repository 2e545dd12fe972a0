#include <comoving/base/errors.h>
#include <comoving/base/fingerprint.h>
#include <comoving/base/parallel.h>
#include <comoving/output/directory.h>

#include <deal.II/base/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>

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

    const std::string partial_suffix = ".partial";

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

    /** The file that a partial one is to become, or else @p name itself. */
    std::string
    final_name(const std::string &name)
    {
      return boost::ends_with(name, partial_suffix) ?
               name.substr(0, name.size() - partial_suffix.size()) :
               name;
    }

    bool
    is_among(const fs::path &file, const std::vector<fs::path> &others)
    {
      return std::any_of(
        others.begin(), others.end(), [&](const fs::path &other) {
          std::error_code ignored;
          return fs::equivalent(file, other, ignored);
        });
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
    , manifest(path)
  {
    on_root(communicator, [&] { inspect(false); });
    broadcast_bytes(communicator, &is_interrupted, sizeof(is_interrupted));
  }

  OutputDirectory::~OutputDirectory() = default;

  void
  OutputDirectory::inspect(const bool may_create)
  {
    std::error_code error;
    fs::path        existing = fs::absolute(path, error);
    while (!is_taken(existing) && existing.has_relative_path())
      existing = existing.parent_path();
    if (!fs::is_directory(existing, error))
      throw refusal(path,
                    "cannot be made, because " + existing.string() +
                      " is not a directory. Choose another.");
    const auto unwritable = [&](const std::string &cause) {
      return refusal(path, "cannot be written: " + cause + ". Choose another.");
    };
    if (access(existing.c_str(), W_OK | X_OK) != 0)
      throw unwritable(std::strerror(errno));
    if (may_create && (fs::create_directories(path, error), error))
      throw unwritable(error.message());

    const Manifest::Access found = manifest.open(may_create);
    if (found == Manifest::Access::absent && (may_create || errno != ENOENT))
      throw unwritable(Manifest::file_name + ": " + std::strerror(errno));
    if (found == Manifest::Access::in_use)
      throw refusal(path,
                    "is in use by another run. Wait for that, or choose "
                    "another directory.");
    if (found == Manifest::Access::foreign)
      refuse_unless_ours(Manifest::file_name);

    is_interrupted = manifest.is_run_unfinished();
    if (is_interrupted && mode == Mode::fresh)
      throw refusal(path,
                    "holds an interrupted run. Continue it with --resume, or "
                    "discard it with --overwrite.");
  }

  void
  OutputDirectory::protect(const std::vector<fs::path> &more_inputs)
  {
    inputs.insert(inputs.end(), more_inputs.begin(), more_inputs.end());
  }

  bool
  OutputDirectory::is_input(const std::string &name) const
  {
    bool answer = is_root(communicator) && is_among(path / name, inputs);
    broadcast_bytes(communicator, &answer, sizeof(answer));
    return answer;
  }

  void
  OutputDirectory::adopt(const std::string &name)
  {
    adopted.insert(name);
  }

  bool
  OutputDirectory::is_ours(const std::string &name) const
  {
    std::error_code ignored;
    return fs::is_regular_file(fs::symlink_status(path / name, ignored)) &&
           !is_among(path / name, inputs) &&
           (adopted.count(name) > 0 || manifest.owns(name) ||
            (name != final_name(name) && manifest.lists(final_name(name))));
  }

  void
  OutputDirectory::refuse_unless_ours(const std::string &name) const
  {
    if (is_ours(name))
      return;
    const std::string whose =
      is_among(path / name, inputs) ? ", which is an input of this run" :
      manifest.lists(name) ? " that has changed since comoving wrote it" :
                             " that comoving did not write";
    throw refusal(path,
                  "holds a file " + name + whose +
                    ". A result would replace it. Move it, or choose another "
                    "directory.");
  }

  void
  OutputDirectory::refuse_clashes(
    std::function<bool(const std::string &)> may_write,
    const std::vector<std::string>          &folders)
  {
    is_watched = std::move(may_write);
    on_root(communicator, [&] {
      std::error_code       ignored;
      std::set<std::string> names;
      for (const auto &file : fs::directory_iterator(path, ignored))
        names.insert(file.path().filename());
      for (const std::string &folder : folders)
        {
          if (is_taken(path / folder) &&
              !fs::is_directory(path / folder, ignored))
            refuse_unless_ours(folder);
          for (const auto &file :
               fs::directory_iterator(path / folder, ignored))
            names.insert(folder / file.path().filename());
        }
      for (const std::string &name : names)
        if (is_watched(final_name(name)))
          refuse_unless_ours(name);
    });
  }

  void
  OutputDirectory::claim()
  {
    on_root(communicator, [&] {
      try
        {
          // Another run may have come since we looked.
          inspect(true);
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
          std::set<std::string> spared;
          std::error_code       ignored;
          for (const std::string &name : manifest.names())
            for (const std::string &file : {name + partial_suffix, name})
              if (is_ours(file))
                fs::remove(path / file, ignored);
              else if (is_among(path / file, inputs))
                spared.insert(file);
          manifest.keep_only(spared);
        }
      for (const std::string &name : adopted)
        manifest.add(name);
      manifest.begin_run();
    });
  }

  void
  OutputDirectory::end_run()
  {
    on_root(communicator, [&] { manifest.end_run(); });
  }

  bool
  OutputDirectory::holds_interrupted_run() const
  {
    return is_interrupted;
  }

  void
  OutputDirectory::reserve_on_root(const std::string &name)
  {
    Assert(manifest.is_open(),
           ExcMessage("The directory has not been claimed."));
    Assert(fs::path(name).is_relative(),
           ExcMessage("A name must be inside the directory."));
    for (const std::string &file : {name, name + partial_suffix})
      if (is_taken(path / file) && !is_ours(file))
        throw write_failure(path / file,
                            "a file that is not comoving's is in the way");

    std::error_code error;
    if (fs::create_directories((path / name).parent_path(), error); error)
      throw write_failure(path / name, error.message());
    manifest.add(name);
  }

  void
  OutputDirectory::reserve(const std::string &name)
  {
    on_root(communicator, [&] { reserve_on_root(name); });
  }

  void
  OutputDirectory::discard(const std::string &name)
  {
    if (std::error_code ignored; is_root(communicator) && is_ours(name))
      fs::remove(path / name, ignored);
  }

  void
  OutputDirectory::discard_all_but(const std::set<std::string> &kept)
  {
    on_root(communicator, [&] {
      for (const std::string &name : manifest.names())
        if (kept.count(name) == 0)
          discard(name);
    });
  }

  void
  OutputDirectory::write(const std::string &name, const std::string &content)
  {
    on_root(communicator, [&] {
      reserve_on_root(name);
      if (is_watched && is_watched(name))
        manifest.add_content(name, fingerprint_of(content));
      write_whole(path / name,
                  [&](std::ostream &stream) { stream << content; });
    });
  }

  void
  OutputDirectory::append(const std::string &name, const std::string &content)
  {
    on_root(communicator, [&] {
      if (is_watched && is_watched(name))
        manifest.let_grow(name);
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
