#include <comoving/input/entries.h>
#include <comoving/input/parameters.h>
#include <comoving/input/text.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <ostream>
#include <sstream>

namespace comoving
{
  namespace
  {
    constexpr std::size_t listing_width = 80;

    /** The value as a parameter file must spell it, on several lines if long.
     */
    std::string
    value_in_file(const ParameterEntry &entry, const std::size_t column)
    {
      const std::string value = boost::replace_all_copy(
        entry.is_default() ? entry.declared_default : entry.value, "#", "\\#");

      // The reader keeps the blanks before a backslash, but none after it.
      std::string lines;
      std::size_t length = column;
      for (std::size_t start = 0, end = 0; start < value.size(); start = end)
        {
          end = std::min(value.find_first_not_of(' ', value.find(' ', start)),
                         value.size());
          if (start > 0 && length + (end - start) >= listing_width)
            {
              lines += "\\\n" + std::string(column, ' ');
              length = column;
            }
          lines.append(value, start, end - start);
          length += end - start;
        }
      // A last backslash would swallow the next statement.
      return boost::ends_with(value, "\\") ? lines + "\\\n" : lines;
    }

    void
    write_description(const ParameterEntry &entry,
                      const std::string    &indent,
                      std::ostream         &out)
    {
      std::vector<std::string> paragraphs =
        text::split(entry.documentation, '\n');
      if (entry.type.kind != ValueType::Kind::text)
        paragraphs.push_back("Allowed: " + entry.type.description() + ".");
      if (!entry.is_default())
        paragraphs.push_back(
          "Default: " +
          (entry.declared_default.empty() ? "empty" : entry.declared_default) +
          ".");
      for (const std::string &paragraph : paragraphs)
        for (const std::string &line :
             text::wrap(paragraph, listing_width - indent.size() - 2))
          out << indent << "# " << line << '\n';
    }

    void
    write_section(const ParameterTree &section,
                  const std::string   &indent,
                  const bool           with_descriptions,
                  std::ostream        &out)
    {
      std::size_t name_width = 0;
      if (!with_descriptions)
        for (const ParameterEntry &entry : section.entries)
          name_width = std::max(name_width, entry.name.size());

      const char *gap = "";
      for (const ParameterEntry &entry : section.entries)
        {
          if (with_descriptions)
            {
              out << gap;
              write_description(entry, indent, out);
            }
          std::string start = indent + "set " + entry.name;
          start.resize(std::max(start.size(), indent.size() + 4 + name_width),
                       ' ');
          const std::string value = value_in_file(entry, start.size() + 3);
          out << start << (value.empty() ? " =" : " = ") << value << '\n';
          gap = "\n";
        }
      for (const ParameterTree &subsection : section.subsections)
        {
          out << gap << indent << "subsection " << subsection.name << '\n';
          write_section(subsection, indent + "  ", with_descriptions, out);
          out << indent << "end\n";
          gap = "\n";
        }
    }

    /** Prose for a table cell, in which `2*pi*R` must not turn italic. */
    std::string
    markdown_cell(const std::string &prose)
    {
      std::string cell;
      bool        in_code = false;
      for (const char c : text::join(text::words(prose), " "))
        {
          in_code ^= c == '`';
          if (c == '|' || (!in_code && (c == '*' || c == '<' || c == '[')))
            cell += '\\';
          cell += c;
        }
      return cell;
    }

    void
    write_markdown(const ParameterTree &section, std::ostream &out)
    {
      if (!section.entries.empty())
        out << "\n## " << (section.path.empty() ? "Top level" : section.path)
            << "\n\n| Parameter | Default | Allowed | Meaning |\n"
            << "|---|---|---|---|\n";
      for (const ParameterEntry &entry : section.entries)
        out << "| `" << entry.name << "` | "
            << (entry.declared_default.empty() ?
                  "empty" :
                  markdown_cell('`' + entry.declared_default + '`'))
            << " | " << markdown_cell(entry.type.description()) << " | "
            << markdown_cell(entry.documentation) << " |\n";
      for (const ParameterTree &subsection : section.subsections)
        write_markdown(subsection, out);
    }
  } // namespace

  std::string
  Parameters::as_file(const bool with_descriptions) const
  {
    std::ostringstream out;
    write_section(implementation->tree, "", with_descriptions, out);
    return out.str();
  }

  std::string
  Parameters::as_markdown() const
  {
    std::ostringstream out;
    out << "# Parameters\n\n"
        << "This page is generated from the declarations in the code. "
           "`comoving --print-parameters` prints\nthe same as a parameter "
           "file, and [input.md](input.md) describes the syntax.\n";
    write_markdown(implementation->tree, out);
    return out.str();
  }
} // namespace comoving
