#include <comoving/base/fingerprint.h>
#include <comoving/base/parallel.h>
#include <comoving/driver/input_files.h>

#include <boost/algorithm/string/predicate.hpp>

namespace comoving
{
  namespace
  {
    const std::string mesh_entry    = "Geometry/Mesh file";
    const std::string plugins_entry = "Additional shared libraries";

    InputError
    changed_file_refused(const std::string &entry, const std::string &what)
    {
      return InputError(
        "Cannot resume: " + what + " (" + entry +
        "). Restore it, or start afresh with --overwrite." +
        (boost::starts_with(entry, "Geometry/") ?
           "" :
           " To go on with the new content, give the file another name."));
    }
  } // namespace

  InputFiles::InputFiles(const Parameters                         &parameters,
                         const std::vector<std::filesystem::path> &mesh_files,
                         const MPI_Comm                            communicator)
  {
    for (const auto &[entry, path] : parameters.input_files())
      {
        files.push_back({entry, path, entry + ": " + path.filename().string()});
        for (const std::filesystem::path &part : mesh_files)
          if (entry == mesh_entry && part != path)
            files.push_back(
              {entry, part, entry + ": " + part.filename().string()});
      }

    // Files of one name in several folders are told apart by their order.
    std::map<std::string, unsigned int> n_uses;
    for (File &file : files)
      {
        if (const unsigned int n = ++n_uses[file.key]; n > 1)
          file.key += " (" + std::to_string(n) + ")";
        if (is_root(communicator))
          file.fingerprint = fingerprint_of_file(file.path);
        broadcast(communicator, file.fingerprint);
      }
  }

  std::vector<std::filesystem::path>
  InputFiles::paths() const
  {
    std::vector<std::filesystem::path> all;
    all.reserve(files.size());
    for (const File &file : files)
      all.push_back(file.path);
    return all;
  }

  void
  InputFiles::save(Records &records) const
  {
    Records fingerprints;
    for (const File &file : files)
      fingerprints[file.key] = file.fingerprint;
    records["input files"] = pack_pairs(fingerprints);
    records["version"]     = COMOVING_VERSION;
  }

  void
  InputFiles::require_unchanged(const Checkpoint &checkpoint, Log &log) const
  {
    if (checkpoint.record("format") == "1")
      {
        for (const File &file : files)
          log.note("This old checkpoint cannot tell whether " +
                   file.path.string() + " has changed.");
        return;
      }

    Records known = unpack_pairs(checkpoint.record("input files"));
    for (const File &file : files)
      {
        // Another name is a change of the entry, which has rules of its own.
        const auto old = known.extract(file.key);
        if (old ? old.mapped() == file.fingerprint : file.entry != mesh_entry)
          continue;
        // A plugin must be built anew for each version.
        if (file.entry == plugins_entry &&
            checkpoint.record("version") != COMOVING_VERSION)
          continue;
        throw changed_file_refused(file.entry,
                                   "the file " + file.path.string() +
                                     (old ? " has changed" : " is new") +
                                     " since the checkpoint");
      }
    for (const auto &missing : known)
      if (boost::starts_with(missing.first, mesh_entry))
        throw changed_file_refused(
          mesh_entry,
          "the checkpoint was made with a file " +
            missing.first.substr(mesh_entry.size() + 2) + " that is gone");
  }
} // namespace comoving
