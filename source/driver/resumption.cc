#include <comoving/base/format.h>
#include <comoving/driver/resumption.h>
#include <comoving/input/constants.h>

#include <boost/algorithm/string.hpp>

namespace comoving
{
  namespace
  {
    const std::string degree_path = "Discretization/Degree";

    /** What the checkpoint's mesh, time and errors were made with. */
    bool
    is_frozen(const std::string &path, const bool is_study)
    {
      // The runs of a study must all solve the same problem.
      if (is_study && path != "Time stepping/Maximum steps")
        for (const char *prefix : {"Model/", "Time stepping/", "Remeshing/"})
          if (boost::starts_with(path, prefix))
            return true;
      for (const char *prefix : {"Dimension",
                                 "Geometry/",
                                 "Model/Name",
                                 "Time stepping/Scheme",
                                 "Error control/Aim",
                                 "Exact solution/",
                                 "Study/"})
        if (boost::starts_with(path, prefix))
          return true;
      return false;
    }

    /** A run may move to another directory or machine along with its input
     * files. */
    std::string
    comparable(const std::string &path, const std::string &value)
    {
      return boost::ends_with(path, " file") ?
               std::filesystem::path(value).filename().string() :
               boost::erase_all_copy(value, " ");
    }

    bool
    mentions(const std::string &expression, const std::string &name)
    {
      std::vector<std::string> words;
      boost::split(
        words, expression, !(boost::is_alnum() || boost::is_any_of("_")));
      return std::find(words.begin(), words.end(), name) != words.end();
    }

    Records
    constants_as_records(const Parameters &parameters)
    {
      Records records;
      for (const auto &[name, value] :
           parse_constants(parameters.values().at("Constants"), "Constants"))
        records[name] = all_digits(value);
      return records;
    }

    InputError
    change_refused(const Parameters  &parameters,
                   const std::string &path,
                   const std::string &what)
    {
      std::vector<std::string> names;
      boost::split(names, path, boost::is_any_of("/"));
      Section section = parameters.root();
      for (std::size_t i = 0; i + 1 < names.size(); ++i)
        section = section.subsection(names[i]);
      return section.error(names.back(),
                           what + ", and --resume cannot change that. Set it "
                                  "back, or start afresh with --overwrite.");
    }

    /** A constant in @p value that has changed, as "name = old value". */
    std::optional<std::string>
    changed_constant(const Checkpoint  &checkpoint,
                     const Parameters  &parameters,
                     const std::string &value)
    {
      const Records constants = constants_as_records(parameters);
      for (const auto &[name, old] :
           unpack_pairs(checkpoint.record("constants")))
        if (mentions(value, name) && constants.count(name) > 0 &&
            constants.at(name) != old)
          return std::string(name).append(" = ").append(old);
      return {};
    }

    /** Whether the entry only has its default now, as it had in format 1. */
    bool
    is_new_default(const std::string &path,
                   const std::string &old_value,
                   const std::string &value)
    {
      return value == "auto" &&
             ((path == "Time stepping/Scheme" && old_value == "extrapolated") ||
              (path == "Geometry/Cells per turn" && old_value == "24") ||
              (path == "Time stepping/Tolerance" && old_value == "1e-05"));
    }

    /** The entries that are set now, but that the checkpoint's version lacked.
     */
    std::vector<std::string>
    newly_set(const Checkpoint &checkpoint, const Parameters &parameters)
    {
      const Records old_values = unpack_pairs(checkpoint.record("parameters"));
      std::vector<std::string> paths;
      for (const auto &entry : parameters.root().changed_entries())
        {
          // A checkpoint need not describe every subsection.
          const std::string section =
            entry.first.substr(0, entry.first.rfind('/') + 1);
          const auto sibling = old_values.lower_bound(section);
          if (old_values.count(entry.first) == 0 &&
              sibling != old_values.end() &&
              boost::starts_with(sibling->first, section))
            paths.push_back(entry.first);
        }
      return paths;
    }

    void
    check_entry(const Checkpoint  &checkpoint,
                const Parameters  &parameters,
                const bool         is_study,
                const std::string &path,
                const std::string &old_value,
                const std::string &value,
                Log               &log)
    {
      if (checkpoint.record("format") == "1" &&
          is_new_default(path, old_value, value))
        return;
      if (comparable(path, old_value) != comparable(path, value))
        {
          if (is_frozen(path, is_study))
            throw change_refused(parameters,
                                 path,
                                 "it was \"" + old_value.substr(0, 60) +
                                   "\" in the checkpoint");
          log.note(path + " changes from \"" + old_value + "\" to \"" + value +
                   "\".");
        }
      if (is_frozen(path, is_study) && !boost::ends_with(path, " file"))
        if (const auto constant =
              changed_constant(checkpoint, parameters, value))
          throw change_refused(
            parameters, "Constants", path + " was made with " + *constant);
    }
  } // namespace

  Records
  parameter_records(const Parameters &parameters, const bool has_changed_data)
  {
    return {{"parameters", pack_pairs(parameters.values())},
            {"constants", pack_pairs(constants_as_records(parameters))},
            {"changed data", has_changed_data ? "1" : "0"}};
  }

  bool
  changes_the_problem(const Checkpoint &checkpoint,
                      const Parameters &parameters)
  {
    const Records values = parameters.values();
    for (const auto &[path, old] :
         unpack_pairs(checkpoint.record("parameters")))
      if (boost::starts_with(path, "Model/") && values.count(path) > 0 &&
          (comparable(path, old) != comparable(path, values.at(path)) ||
           changed_constant(checkpoint, parameters, old)))
        return true;
    for (const std::string &path : newly_set(checkpoint, parameters))
      if (boost::starts_with(path, "Model/"))
        return true;
    return checkpoint.record("changed data") == "1";
  }

  std::optional<Checkpoint>
  checkpoint_to_resume(const OutputDirectory &directory,
                       const Parameters      &parameters,
                       const bool             is_study,
                       Log                   &log)
  {
    std::vector<std::string>  complaints;
    std::optional<Checkpoint> checkpoint =
      Checkpoint::find(directory, complaints);
    if (!checkpoint && !complaints.empty())
      throw InputError("Cannot resume. " + boost::join(complaints, " ") +
                       " Start afresh with --overwrite.");
    if (!checkpoint && !directory.holds_interrupted_run())
      throw InputError("Cannot resume: \"" + directory.path.string() +
                       "\" holds no checkpoint. Check Output/Directory, or "
                       "leave out --resume.");
    if (!checkpoint)
      {
        log.note("The run was cut short before its first checkpoint, so it "
                 "starts again.");
        return {};
      }

    const Records old_values = unpack_pairs(checkpoint->record("parameters"));
    for (const auto &[path, value] : parameters.values())
      if (const auto old = old_values.find(path); old != old_values.end())
        check_entry(
          *checkpoint, parameters, is_study, path, old->second, value, log);
    for (const std::string &path : newly_set(*checkpoint, parameters))
      if (is_frozen(path, is_study))
        throw change_refused(
          parameters, path, "the checkpoint was made without it");
    const auto degree =
      parameters.root().subsection("Discretization").integer_or_auto("Degree");
    if (degree ? *degree != checkpoint->degree() :
                 old_values.count(degree_path) > 0 &&
                   old_values.at(degree_path) != "auto")
      throw change_refused(parameters,
                           degree_path,
                           "it was " + std::to_string(checkpoint->degree()) +
                             " in the checkpoint");
    for (const std::string &complaint : complaints)
      log.warn(complaint + " The checkpoint before it is used.");
    return checkpoint;
  }
} // namespace comoving
