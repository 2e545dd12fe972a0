#include <comoving/base/errors.h>
#include <comoving/input/entries.h>
#include <comoving/input/handler_contents.h>
#include <comoving/input/json_parameters.h>
#include <comoving/input/text.h>

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/property_tree/ptree.hpp>

#include <stdexcept>

namespace comoving
{
  namespace
  {
    void
    read_declarations(const ParameterHandler            &handler,
                      const boost::property_tree::ptree &section,
                      const std::vector<std::string>    &subsections,
                      ParameterTree                     &tree)
    {
      for (const auto &[key, node] : section)
        {
          const std::string name = unescape_name(key);
          const std::string path =
            tree.path.empty() ? name : tree.path + "/" + name;
          if (node.count("value") > 0)
            {
              const ValueType type(pattern_of(handler, node));
              const auto      declared = node.get<std::string>("default_value");
              const auto      value    = type.normalize(declared, {}, path);
              tree.entries.push_back({name,
                                      path,
                                      subsections,
                                      node.get<std::string>("documentation"),
                                      type,
                                      declared,
                                      value,
                                      value,
                                      declared});
            }
          else if (node.count("alias") == 0)
            {
              tree.subsections.push_back({name, path, {}, {}});
              std::vector<std::string> inner = subsections;
              inner.push_back(name);
              read_declarations(handler, node, inner, tree.subsections.back());
            }
        }
    }

    template <typename Item>
    std::vector<std::string>
    names_of(const std::vector<Item> &items)
    {
      std::vector<std::string> names;
      names.reserve(items.size());
      for (const Item &item : items)
        names.push_back(item.name);
      return names;
    }

    /** The subsections that hold an entry or a subsection called @p name. */
    void
    find_homes(const ParameterTree      &tree,
               const std::string        &name,
               const bool                is_entry,
               std::vector<std::string> &homes)
    {
      if (text::find_name(name,
                          is_entry ? names_of(tree.entries) :
                                     names_of(tree.subsections)))
        homes.push_back(tree.path.empty() ?
                          "at the top level" :
                          "in subsection \"" + tree.path + '"');
      for (const ParameterTree &subsection : tree.subsections)
        find_homes(subsection, name, is_entry, homes);
    }

    /** Says what to write in place of @p name, which @p section lacks. */
    std::string
    suggest_name(const ParameterTree &root,
                 const ParameterTree &section,
                 const std::string   &name,
                 const bool           is_entry)
    {
      std::vector<std::string> homes;
      find_homes(root, name, is_entry, homes);
      if (!homes.empty())
        return "It belongs " + text::enumerate(homes, "or") + ".";

      const auto entries     = names_of(section.entries);
      const auto subsections = names_of(section.subsections);
      if (text::find_name(name, is_entry ? subsections : entries))
        return is_entry ? "That is a subsection: set one of its entries." :
                          "That is a parameter: give it a value with \"set\".";

      // deal.II's ParsedFunction has this entry in the subsection of each.
      if (boost::contains(text::fold(name), "constants"))
        return "Name all numbers in one entry \"Constants\" at the top level, "
               "as in \"set Constants = a=1, b=2\".";

      // A quantity that has no entry may be explained beside one that has.
      if (text::words(name).size() > 1)
        for (const ParameterEntry &entry : section.entries)
          if (!boost::icontains(entry.name, name) &&
              boost::icontains(entry.documentation, name))
            return "See the entry " + text::quote(entry.name) + ": " +
                   entry.documentation;

      const std::vector<std::string> &valid = is_entry ? entries : subsections;
      return (valid.empty() ?
                "" :
                "The nearest valid name is " +
                  text::quote(text::nearest(name, valid)) + ". ") +
             "The option --print-parameters lists all names.";
    }
  } // namespace

  bool
  ParameterEntry::is_default() const
  {
    if (type.kind != ValueType::Kind::text)
      return value == default_value;
    if (const auto number = text::to_number(value))
      return number == text::to_number(default_value);
    return boost::erase_all_copy(value, " ") ==
           boost::erase_all_copy(default_value, " ");
  }

  std::string
  ParameterEntry::origin() const
  {
    return (location.empty() ? "\"" : location + ", \"") + path + '"';
  }

  ParameterTree
  ParameterTree::declared_in(const ParameterHandler &handler)
  {
    ParameterTree tree;
    read_declarations(handler, declarations_of(handler), {}, tree);
    return tree;
  }

  ParameterEntry *
  ParameterTree::find(const Assignment &assignment)
  {
    ParameterTree *section = this;
    for (std::size_t level = 0;; ++level)
      {
        const std::string &typed    = assignment.path.at(level);
        const bool         is_entry = level + 1 == assignment.path.size();
        const auto         index =
          text::find_name(typed,
                          is_entry ? names_of(section->entries) :
                                     names_of(section->subsections));
        if (!index && is_entry && assignment.value.empty() &&
            text::find_name(typed, names_of(section->subsections)))
          return nullptr;
        if (!index)
          throw InputError(
            (level < assignment.subsection_locations.size() ?
               assignment.subsection_locations[level] :
               assignment.location) +
            ": there is no " + (is_entry ? "parameter " : "subsection ") +
            text::quote(typed) +
            (level == 0 ? " at the top level. " :
                          " in subsection \"" + section->path + "\". ") +
            suggest_name(*this, *section, typed, is_entry));
        if (is_entry)
          return &section->entries[*index];
        section = &section->subsections[*index];
      }
  }

  const ParameterEntry &
  ParameterTree::at(const std::vector<std::string> &entry_path) const
  {
    Assert(!entry_path.empty(), ExcEmptyObject());
    const auto named = [&](const auto        &items,
                           const std::string &wanted) -> const auto &
    {
      for (const auto &item : items)
        if (item.name == wanted)
          return item;
      throw std::logic_error("The parameter \"" + text::join(entry_path, "/") +
                             "\" is read, but was never declared.");
    };
    const ParameterTree *section = this;
    for (std::size_t level = 0; level + 1 < entry_path.size(); ++level)
      section = &named(section->subsections, entry_path[level]);
    return named(section->entries, entry_path.back());
  }

  std::vector<const ParameterEntry *>
  ParameterTree::all_entries() const
  {
    std::vector<const ParameterEntry *> all;
    all.reserve(entries.size());
    for (const ParameterEntry &entry : entries)
      all.push_back(&entry);
    for (const ParameterTree &subsection : subsections)
      for (const ParameterEntry *entry : subsection.all_entries())
        all.push_back(entry);
    return all;
  }
} // namespace comoving
