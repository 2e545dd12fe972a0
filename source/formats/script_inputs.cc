#include <comoving/formats/script_inputs.h>

#ifdef COMOVING_WITH_GMSH

#  include <boost/algorithm/string/predicate.hpp>

#  include <glob.h>
#  include <gmsh.h>

#  include <algorithm>
#  include <fstream>
#  include <iomanip>
#  include <map>
#  include <set>
#  include <sstream>

namespace comoving
{
  namespace
  {
    /** Gmsh lists what it has opened, included or merged, at any verbosity. */
    std::vector<std::filesystem::path>
    files_listed_by_gmsh()
    {
      std::string json;
      gmsh::onelab::get(json, "Gmsh/}Input files");
      const std::size_t list = json.find('[', json.find("\"choices\":"));

      std::vector<std::filesystem::path> files;
      std::istringstream in(json.substr(std::min(list, json.size())));
      std::string        name;
      for (char mark = 0; in >> mark && mark != ']' && in >> std::quoted(name);)
        files.emplace_back(name);
      return files;
    }

    /** Words, marks and strings. A string keeps a leading quote. */
    std::vector<std::string>
    script_tokens(const std::string &text)
    {
      const auto is_in_word = [](const unsigned char c) {
        return std::isalnum(c) != 0 || c == '_';
      };
      std::vector<std::string> tokens;
      for (std::size_t at = 0, end = 0; at < text.size(); at = end)
        {
          const auto past = [&](const std::string &mark, const int offset) {
            return std::min(text.find(mark, at + offset), text.size()) +
                   mark.size();
          };
          end = at + 1;
          if (text.compare(at, 2, "//") == 0)
            end = past("\n", 2);
          else if (text.compare(at, 2, "/*") == 0)
            end = past("*/", 2);
          else if (text[at] == '"' || text[at] == '\'')
            {
              end = past({text[at]}, 1);
              tokens.push_back('"' + text.substr(at + 1, end - at - 2));
            }
          else if (std::isspace(static_cast<unsigned char>(text[at])) == 0)
            {
              while (is_in_word(text[at]) && is_in_word(text[end]))
                ++end;
              tokens.push_back(text.substr(at, end - at));
            }
        }
      return tokens;
    }

    /**
     * Finds the files that Gmsh reads without listing them. It follows the
     * strings of the scripts through all branches, as patterns for glob().
     */
    class FileNameSearch
    {
    public:
      void
      add_script(const std::filesystem::path &script)
      {
        std::ostringstream text;
        text << std::ifstream(script).rdbuf();
        tokens    = script_tokens(text.str());
        directory = escaped(script.parent_path().string() + '/');

        for (std::size_t i = 0; i + 2 < tokens.size(); ++i)
          if (std::size_t at = i + 2; tokens[i] == "ShapeFromFile" ||
                                      tokens[i] == "ListFromFile" ||
                                      tokens[i] == "FileName")
            uses.push_back({directory, expression(at)});
          else if (tokens[i + 1] == "=")
            assignments.emplace(tokens[i], expression(at));
          else if (tokens[i + 2] == ")" || tokens[i + 2] == "]")
            if (at += 2; at < tokens.size() && tokens[at - 1] == "=")
              assignments.emplace(tokens[i], expression(at));
      }

      std::vector<std::filesystem::path>
      files()
      {
        std::vector<std::filesystem::path> result;
        for (const auto &[base, name] : uses)
          for (const std::string &pattern : patterns(name))
            {
              glob_t found = {};
              glob(((pattern[0] == '/' ? "" : base) + pattern).c_str(),
                   0,
                   nullptr,
                   &found);
              result.insert(
                result.end(), found.gl_pathv, found.gl_pathv + found.gl_pathc);
              globfree(&found);
            }
        return result;
      }

    private:
      /** A string, a variable, or a function with its arguments. */
      struct Term
      {
        std::string       head;
        std::vector<Term> arguments;
      };

      static std::string
      escaped(const std::string &name)
      {
        std::string result;
        for (const char c : name)
          result.append(c == '*' || c == '?' || c == '[' || c == '\\' ? 1 : 0,
                        '\\') += c;
        return result;
      }

      bool
      is_one_of(const std::size_t at, const std::string &marks) const
      {
        return at < tokens.size() &&
               marks.find(tokens[at].front()) != std::string::npos;
      }

      /** Reads up to the next separator. Arithmetic is skipped. */
      Term
      expression(std::size_t &at) const
      {
        Term term;
        while (at < tokens.size() && !is_one_of(at, ",;)]}"))
          if (is_one_of(at, "([{"))
            {
              do
                term.arguments.push_back(expression(++at));
              while (is_one_of(at, ","));
              at += is_one_of(at, ")]}") ? 1 : 0;
            }
          else if (const std::string &token = tokens[at++]; term.head.empty())
            term.head = token.rfind("CurrentDir", 0) == 0 ? '"' + directory :
                        token.front() == '"'              ? escaped(token) :
                                                            token;
        return term;
      }

      std::set<std::string>
      patterns(const Term &term)
      {
        if (term.head[0] == '"')
          return {term.head.substr(1)};

        std::set<std::string> result;
        if (term.head == "StrCat")
          {
            result = {""};
            for (const Term &argument : term.arguments)
              {
                std::set<std::string> longer;
                for (const std::string &tail : patterns(argument))
                  for (const std::string &start : result)
                    longer.insert(start + tail);
                result = std::move(longer);
              }
            return result;
          }

        for (const Term &argument : term.arguments)
          for (const std::string &pattern : patterns(argument))
            result.insert(term.head == "Sprintf" ? with_any_number(pattern) :
                          term.head == "GetEnv"  ? environment(pattern) :
                                                   pattern);
        if (open_variables.insert(term.head).second)
          {
            for (auto [entry, end] = assignments.equal_range(term.head);
                 entry != end;
                 ++entry)
              result.merge(patterns(entry->second));
            open_variables.erase(term.head);
          }
        return result;
      }

      static std::string
      with_any_number(std::string format)
      {
        for (std::size_t at = 0; (at = format.find('%')) != std::string::npos;)
          format.replace(
            at, format.find_first_of("efgEG", at) - at + 1, "*[0-9]");
        return format;
      }

      static std::string
      environment(const std::string &name)
      {
        const char *const value = std::getenv(name.c_str());
        return value == nullptr ? "" : escaped(value);
      }

      std::vector<std::string> tokens;
      std::string              directory;

      std::vector<std::pair<std::string, Term>> uses;
      std::multimap<std::string, Term>          assignments;

      /** A variable may be defined by its own earlier value. */
      std::set<std::string> open_variables;
    };
  } // namespace

  std::vector<std::filesystem::path>
  files_read_by_scripts()
  {
    std::vector<std::filesystem::path> named = files_listed_by_gmsh();

    // Scripts may have any name, so only large files of data are passed over.
    constexpr std::uintmax_t most_script_bytes = 1 << 20;
    FileNameSearch           search;
    std::error_code          ignored;
    for (const std::filesystem::path &file : named)
      if (boost::iequals(file.extension().string(), ".geo") ||
          std::filesystem::file_size(file, ignored) <= most_script_bytes)
        search.add_script(std::filesystem::absolute(file));
    for (const std::filesystem::path &file : search.files())
      named.push_back(file);

    std::vector<std::filesystem::path> files;
    std::set<std::filesystem::path>    seen;
    for (const std::filesystem::path &file : named)
      if (std::filesystem::is_regular_file(file, ignored) &&
          seen.insert(std::filesystem::canonical(file)).second)
        files.push_back(std::filesystem::absolute(file));
    return files;
  }
} // namespace comoving

#endif
