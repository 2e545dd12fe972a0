#include <comoving/base/errors.h>
#include <comoving/formats/file_mesh.h>
#include <comoving/formats/msh_sections.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <string_view>

namespace comoving
{
  namespace
  {
    constexpr std::string_view msh_header = "$MeshFormat";

    /** The first lines fit in this, so the rest need not be copied. */
    constexpr std::size_t head_size = 100;

    MeshFileError
    corrupt_msh(const std::string &cause)
    {
      return MeshFileError("is corrupt: " + cause + ". Save or copy it again.");
    }

    /** The version, and whether the data are binary; 0 without a header. */
    std::pair<double, bool>
    msh_format(const std::string &content)
    {
      double version   = 0;
      int    file_type = 0;
      if (const auto at = content.find(msh_header); at != std::string::npos)
        std::istringstream(content.substr(at + msh_header.size(), head_size)) >>
          version >> file_type;
      return {version, file_type != 0};
    }

    /** What lies between the lines $Name and $EndName, by name and in order. */
    std::multimap<std::string, std::string_view>
    split_into_sections(const std::string_view content)
    {
      std::multimap<std::string, std::string_view> sections;
      for (std::size_t start = content.find(msh_header);
           start != std::string::npos;)
        {
          const std::size_t body = content.find('\n', start);
          const std::string name =
            text::trim(content.substr(start + 1, body - start - 1));
          const std::size_t end = content.find("$End" + name, body);
          if (end == std::string::npos)
            throw MeshFileError("is truncated: its section " +
                                text::quote('$' + name) +
                                " has no end. Save or copy it again.");
          sections.emplace(name, content.substr(body + 1, end - body - 1));
          start = content.find('$', end + 1);
        }
      return sections;
    }

    /** Format 1 has no header, and other names for its two sections. */
    std::multimap<std::string, std::string_view>
    sections_of_format_1(const std::string_view content)
    {
      const auto body = [&](const std::string &name) {
        const std::size_t start = content.find('\n', content.find('$' + name));
        const std::size_t end   = content.find("$END" + name, start);
        if (end == std::string::npos)
          throw MeshFileError("is truncated: its section " +
                              text::quote('$' + name) +
                              " has no end. Save or copy it again.");
        return content.substr(start + 1, end - start - 1);
      };
      return {{"MeshFormat", "1 0 8\n"},
              {"Nodes", body("NOD")},
              {"Elements", body("ELM")}};
    }

    /** The lines that are not blank, trimmed. Each must hold only numbers. */
    std::string
    clean_numbers(const std::string_view body, const std::string &content)
    {
      std::string result;
      result.reserve(body.size());
      for (std::size_t start = 0, end = 0; start < body.size(); start = end + 1)
        {
          end              = std::min(body.find('\n', start), body.size());
          std::string line = text::trim(body.substr(start, end - start));
          const auto  is_numeric = [&] {
            return line.find_first_not_of("0123456789 .-+eE\t") ==
                   std::string::npos;
          };
          if (!is_numeric())
            {
              // Fortran writes the exponent of a double with a D.
              line = text::ascii_mathematics(line);
              std::replace_if(
                line.begin(),
                line.end(),
                [](const char c) { return c == 'D' || c == 'd'; },
                'e');
              if (!is_numeric())
                throw corrupt_msh(
                  "line " +
                  std::to_string(
                    1 + std::count(content.data(), body.data() + start, '\n')) +
                  ", " + text::quote(body.substr(start, end - start)) +
                  ", should hold only numbers, with decimal points");
            }
          if (!line.empty())
            result.append(line).push_back('\n');
        }
      return result;
    }

    /** Gmsh would skip elements beyond the count, and leave holes. */
    void
    require_counted_elements(const std::string &body, const double version)
    {
      std::istringstream counts(body.substr(0, body.find('\n')));
      std::size_t        n_blocks = 0, n_elements = 0;
      if (version >= 4)
        counts >> n_blocks;
      counts >> n_elements;
      const std::size_t n_lines = std::count(body.begin(), body.end(), '\n');
      if (n_lines > 1 + n_blocks + n_elements)
        throw corrupt_msh("it lists more elements than the " +
                          std::to_string(n_elements) + " that it announces");
    }
  } // namespace

  MshSections
  mesh_sections_of(const std::string &bytes)
  {
    const bool         is_binary = msh_format(bytes).second;
    const std::string  decoded   = is_binary ? "" : text_for_gmsh(bytes);
    const std::string &content   = is_binary ? bytes : decoded;

    const bool is_format_1 =
      text::trim(content.substr(0, head_size)).rfind("$NOD", 0) == 0;
    const double version = is_format_1 ? 1 : msh_format(content).first;
    if (version == 0)
      throw MeshFileError(
        "is not a Gmsh mesh: it has no $MeshFormat header. A script must be "
        "named *.geo, and another format as usual, such as *.step, *.stl or "
        "*.vtk.");
    MshSections result{"", version, is_binary};
    if (!is_format_1 && !(version >= 2 && version < 5))
      throw MeshFileError("is in a version of Gmsh's format that cannot be "
                          "read. Save it in format 2.2 or 4.1.");

    const auto sections = is_format_1 ? sections_of_format_1(content) :
                                        split_into_sections(content);
    if (sections.count("Elements") == 0 ||
        sections.count("Nodes") + sections.count("ParametricNodes") == 0)
      throw MeshFileError("is truncated, or was saved before meshing: it lacks "
                          "the nodes or the elements. Save or copy it again.");

    for (const std::string name : {"MeshFormat",
                                   "PhysicalNames",
                                   "Entities",
                                   "PartitionedEntities",
                                   "Nodes",
                                   "ParametricNodes",
                                   "Elements"})
      for (auto [section, end] = sections.equal_range(name); section != end;
           ++section)
        {
          const std::string body =
            name == "PhysicalNames" ?
              text_for_gmsh(std::string(section->second)) :
            is_binary ? std::string(section->second) :
                        clean_numbers(section->second, content);
          if (name == "Elements" && !is_binary)
            require_counted_elements(body, version);
          result.content.append("$").append(name).append("\n").append(body);
          result.content.append("$End").append(name).append("\n");
        }

    // The header may have been only the start of a longer word.
    if (sections.count("MeshFormat") == 0)
      throw corrupt_msh("its header is damaged");
    return result;
  }

  std::string_view
  MshSections::section(const std::string &name) const
  {
    const std::size_t title = content.find('$' + name + '\n');
    if (title == std::string::npos)
      return {};
    const std::size_t start = title + name.size() + 2;
    return std::string_view(content).substr(
      start, content.find("$End" + name, start) - start);
  }

  bool
  starts_with_byte_order_mark(const std::string &bytes)
  {
    return bytes.rfind("\xEF\xBB\xBF", 0) == 0 ||
           bytes.rfind("\xFF\xFE", 0) == 0 || bytes.rfind("\xFE\xFF", 0) == 0;
  }

  std::string
  text_for_gmsh(const std::string &bytes)
  {
    try
      {
        return decode_text(bytes, "");
      }
    catch (const InputError &)
      {
        throw MeshFileError("is corrupt, compressed or not from Gmsh. Save it "
                            "in Gmsh's format 2.2 or 4.1.");
      }
  }
} // namespace comoving
