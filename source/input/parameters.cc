#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>
#include <comoving/input/constants.h>
#include <comoving/input/entries.h>
#include <comoving/input/parameters.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <deal.II/base/parameter_handler.h>

#include <dlfcn.h>

#include <algorithm>
#include <utility>

namespace comoving
{
  namespace
  {
    const std::string dimension_entry = "Dimension";
    const std::string constants_entry = "Constants";
    const std::string libraries_entry = "Additional shared libraries";

    const std::vector<std::string> own_names = {dimension_entry,
                                                constants_entry,
                                                libraries_entry};

    void
    declare_own_entries(ParameterHandler &handler)
    {
      handler.declare_entry(dimension_entry,
                            "2",
                            Patterns::Integer(2, 3),
                            "The dimension of space.");
      handler.declare_entry(
        constants_entry,
        "",
        Patterns::Anything(),
        "Named numbers for use in every expression and wherever a number is "
        "expected, such as \"R=0.5, A=pi*R^2\". Each may use those before it, "
        "and pi is built in.");
      handler.declare_entry(
        libraries_entry,
        "",
        Patterns::List(Patterns::FileName(Patterns::FileName::input)),
        "Shared libraries with your own plugins, relative to the parameter "
        "file. Loading a library runs its code.");
    }

    /** A later assignment replaces an earlier, but --set edits `Constants`. */
    void
    replace_assignment(Assignment           &current,
                       const Assignment     &later,
                       const ParameterEntry &entry)
    {
      const Assignment earlier = std::exchange(current, later);
      if (entry.path != constants_entry || earlier.value.empty() ||
          later.location != command_line_location)
        return;
      current.location = earlier.location + " and " + later.location;
      current.value    = merge_constants(
        earlier.value, later.value, current.location + ", \"Constants\"");
    }

    /** The assignment in force for each entry that has one, in their order. */
    std::vector<std::pair<ParameterEntry *, Assignment>>
    match_assignments(const std::vector<Assignment> &assignments,
                      ParameterTree                 &tree)
    {
      std::vector<std::pair<ParameterEntry *, Assignment>> matches;
      for (const Assignment &assignment : assignments)
        {
          ParameterEntry *entry = tree.find(assignment);
          if (entry == nullptr)
            continue;
          const auto match =
            std::find_if(matches.begin(), matches.end(), [&](const auto &m) {
              return m.first == entry;
            });
          if (match == matches.end())
            matches.emplace_back(entry, assignment);
          else
            replace_assignment(match->second, assignment, *entry);
        }
      return matches;
    }

    std::vector<std::string>
    file_names_in(const ParameterEntry &entry)
    {
      Assert(entry.type.kind == ValueType::Kind::input_file,
             ExcInternalError());
      const std::string       &separator = entry.type.separator;
      std::vector<std::string> names     = separator.empty() ?
                                             std::vector{entry.value} :
                                             text::split(entry.value, separator[0]);
      names.erase(std::remove(names.begin(), names.end(), ""), names.end());
      return names;
    }

    std::string
    with_absolute_paths(const ParameterEntry &entry,
                        const Assignment     &assignment,
                        const MPI_Comm        communicator)
    {
      std::vector<std::string> files = file_names_in(entry);
      try
        {
          for (std::string &file : files)
            file = locate_file(file,
                               assignment.directory,
                               assignment.fallback_directory,
                               communicator);
        }
      catch (const InputError &error)
        {
          throw InputError(entry.origin() + ": " + error.what());
        }
      return text::join(files, entry.type.separator + " ");
    }

    /** Lets the entry's own pattern and actions have the last word. */
    void
    pass_to_handler(const ParameterEntry &entry, ParameterHandler &handler)
    {
      for (const std::string &subsection : entry.subsections)
        handler.enter_subsection(subsection);
      try
        {
          handler.set(entry.name, entry.value);
        }
      catch (const ExceptionBase &)
        {
          throw InputError(entry.origin() + ": the value must be " +
                           entry.type.description() + ", but is " +
                           text::quote(entry.typed) + ".");
        }
      for (std::size_t i = 0; i < entry.subsections.size(); ++i)
        handler.leave_subsection();
    }

    /** Gives the entries their values, and returns the constants. */
    Constants
    apply_assignments(const std::vector<Assignment> &assignments,
                      ParameterTree                 &tree,
                      ParameterHandler              &handler,
                      const MPI_Comm                 communicator)
    {
      const auto matches = match_assignments(assignments, tree);
      for (const auto &[entry, assignment] : matches)
        {
          entry->typed    = assignment.value;
          entry->location = assignment.location;
        }

      const ParameterEntry &definitions = tree.at({constants_entry});
      Constants             constants =
        parse_constants(definitions.typed, definitions.origin());
      for (const auto &[entry, assignment] : matches)
        {
          entry->value =
            entry->type.normalize(entry->typed, constants, entry->origin());
          if (entry->type.kind == ValueType::Kind::input_file)
            entry->value =
              with_absolute_paths(*entry, assignment, communicator);
          pass_to_handler(*entry, handler);
        }
      return constants;
    }

    /** Declares and reads the entries that decide which others there are. */
    ParameterTree
    read_own_entries(const ParameterSource &source,
                     ParameterHandler      &handler,
                     const MPI_Comm         communicator)
    {
      std::vector<Assignment> assignments;
      for (const Assignment &assignment : source.assignments)
        if (assignment.path.size() == 1 &&
            text::find_name(assignment.path[0], own_names))
          assignments.push_back(assignment);

      declare_own_entries(handler);
      ParameterTree tree = ParameterTree::declared_in(handler);
      apply_assignments(assignments, tree, handler, communicator);
      return tree;
    }

    /** They stay loaded, since the registries point into them. */
    void
    load_libraries(const ParameterEntry &entry, const MPI_Comm communicator)
    {
      if (entry.value.empty())
        return;
      collectively(communicator, [&] {
        for (const std::string &library : text::split(entry.value, ','))
          {
            require_readable_file(library, entry.origin());
            if (dlopen(library.c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
              throw InputError(entry.origin() +
                               ": the library cannot be loaded: " + dlerror() +
                               ". Build it against this installation of "
                               "Comoving and the same deal.II.");
          }
      });
    }
  } // namespace

  Parameters::Parameters(const ParameterSource &source,
                         const Declaration     &declare,
                         const MPI_Comm         communicator)
    : implementation(std::make_unique<Implementation>())
  {
    Assert(declare, ExcNotInitialized());
    implementation->communicator = communicator;
    ParameterTree &tree          = implementation->tree;

    ParameterHandler handler;
    tree = read_own_entries(source, handler, communicator);
    load_libraries(tree.at({libraries_entry}), communicator);

    declare(handler, dimension());
    tree = ParameterTree::declared_in(handler);
    implementation->constants =
      apply_assignments(source.assignments, tree, handler, communicator);
    for (const std::string &name : own_names)
      tree.at({name}).is_used = true;
  }

  Parameters::~Parameters() = default;

  int
  Parameters::dimension_in(const ParameterSource &source,
                           const MPI_Comm         communicator)
  {
    ParameterHandler handler;
    read_own_entries(source, handler, communicator);
    return static_cast<int>(handler.get_integer(dimension_entry));
  }

  int
  Parameters::dimension() const
  {
    return root().integer(dimension_entry);
  }

  Section
  Parameters::root() const
  {
    return {*this, {}};
  }

  std::vector<std::string>
  Parameters::unused_entries() const
  {
    std::vector<std::string> origins;
    for (const ParameterEntry *entry : implementation->tree.all_entries())
      if (!entry->is_used && !entry->is_default())
        origins.push_back(entry->origin());
    return origins;
  }

  std::map<std::string, std::string>
  Parameters::values() const
  {
    std::map<std::string, std::string> by_path;
    for (const ParameterEntry *entry : implementation->tree.all_entries())
      by_path[entry->path] =
        entry->is_default() ? entry->default_value : entry->value;
    return by_path;
  }

  std::multimap<std::string, std::filesystem::path>
  Parameters::input_files() const
  {
    std::multimap<std::string, std::filesystem::path> files;
    for (const ParameterEntry *entry : implementation->tree.all_entries())
      if (entry->type.kind == ValueType::Kind::input_file)
        for (const std::string &name : file_names_in(*entry))
          files.emplace(entry->path, name);
    return files;
  }
} // namespace comoving
