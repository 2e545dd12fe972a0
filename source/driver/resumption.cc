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
    is_frozen(const std::string &path)
    {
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
    check_changes(const Checkpoint &checkpoint,
                  const Parameters &parameters,
                  Log              &log)
    {
      const Records old_values = unpack_pairs(checkpoint.record("parameters"));
      const Records old_constants =
        unpack_pairs(checkpoint.record("constants"));
      const Records new_constants = constants_as_records(parameters);
      for (const auto &[path, value] : parameters.values())
        {
          const auto old = old_values.find(path);
          if (old == old_values.end())
            continue;

          if (comparable(path, old->second) != comparable(path, value))
            {
              if (is_frozen(path))
                throw change_refused(parameters,
                                     path,
                                     "it was \"" + old->second.substr(0, 60) +
                                       "\" in the checkpoint");
              log.note(path + " changes from \"" + old->second + "\" to \"" +
                       value + "\".");
            }
          for (const auto &[name, number] : new_constants)
            if (is_frozen(path) && !boost::ends_with(path, " file") &&
                mentions(value, name) && old_constants.count(name) > 0 &&
                old_constants.at(name) != number)
              throw change_refused(parameters,
                                   "Constants",
                                   path + " was made with " + name + " = " +
                                     old_constants.at(name));
        }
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

    check_changes(*checkpoint, parameters, log);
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
