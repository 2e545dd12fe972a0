#include <comoving/base/format.h>
#include <comoving/driver/resumption.h>
#include <comoving/input/constants.h>

#include <boost/algorithm/string.hpp>

namespace comoving
{
  namespace
  {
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

    void
    check_constants(const Checkpoint  &checkpoint,
                    const Parameters  &parameters,
                    const std::string &path,
                    const std::string &value)
    {
      const Records old_constants =
        unpack_pairs(checkpoint.record("constants"));
      const Records new_constants = constants_as_records(parameters);
      const auto    changed       = std::find_if(
        old_constants.begin(), old_constants.end(), [&](const auto &old) {
          return mentions(value, old.first) &&
                 new_constants.count(old.first) > 0 &&
                 new_constants.at(old.first) != old.second;
        });
      if (changed != old_constants.end())
        throw change_refused(parameters,
                             "Constants",
                             path + " was made with " + changed->first + " = " +
                               changed->second);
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
        check_constants(checkpoint, parameters, path, value);
    }
  } // namespace

  Records
  parameter_records(const Parameters &parameters)
  {
    return {{"parameters", pack_pairs(parameters.values())},
            {"constants", pack_pairs(constants_as_records(parameters))}};
  }

  std::optional<Checkpoint>
  checkpoint_to_resume(const OutputDirectory &directory,
                       const Parameters      &parameters,
                       const unsigned int     degree,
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
    if (checkpoint->degree() != degree)
      throw change_refused(parameters,
                           "Discretization/Degree",
                           "it was " + std::to_string(checkpoint->degree()) +
                             " in the checkpoint");
    for (const std::string &complaint : complaints)
      log.warn(complaint + " The checkpoint before it is used.");
    return checkpoint;
  }
} // namespace comoving
