#include <comoving/base/errors.h>
#include <comoving/input/json_parameters.h>
#include <comoving/input/parameter_source.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <utility>

namespace comoving
{
  namespace
  {
    /** Far beyond any real input; they stop a runaway file early. */
    constexpr std::size_t max_subsection_depth = 32;
    constexpr std::size_t max_included_files   = 1000;

    /** A line without its comment, joined with those that continue it. */
    struct Statement
    {
      std::size_t line;
      std::string text;
    };

    std::string
    without_comment(const std::string &line)
    {
      std::string kept;
      for (const char c : line)
        if (c != '#')
          kept += c == '\t' ? ' ' : c;
        else if (boost::ends_with(kept, "\\"))
          kept.back() = c;
        else
          break;
      return text::trim(kept);
    }

    std::vector<Statement>
    split_statements(const std::string &content)
    {
      std::vector<Statement> statements;
      std::size_t            line_number  = 0;
      bool                   is_continued = false;
      for (const std::string &line : text::split(content, '\n'))
        {
          ++line_number;
          const std::string code = without_comment(line);
          if (code.empty() && !line.empty())
            continue; // a comment may stand between continued lines
          if (is_continued)
            statements.back().text += code;
          else if (!code.empty())
            statements.push_back({line_number, code});
          is_continued = boost::ends_with(code, "\\");
          if (is_continued)
            statements.back().text.pop_back();
        }
      return statements;
    }

    /** Reads parameter files. All ranks parse the text that rank 0 read. */
    class SourceReader
    {
    public:
      explicit SourceReader(const MPI_Comm communicator)
        : communicator(communicator)
      {}

      /**
       * @p scope has the file's name as its location, and the subsections
       * that are open where the file is included.
       */
      void
      read(const std::string &content, Assignment scope)
      {
        if (boost::starts_with(text::trim(content), "{"))
          {
            for (Assignment &entry : parse_json_parameters(content, scope))
              assignments.push_back(std::move(entry));
            return;
          }

        const std::string prefix =
          scope.location + (scope.location.empty() ? "line " : ", line ");
        const std::size_t outer_depth = scope.path.size();
        for (const Statement &statement : split_statements(content))
          {
            scope.location = prefix + std::to_string(statement.line);
            read_statement(text::trim(statement.text), scope, outer_depth);
          }
        if (scope.path.size() > outer_depth)
          throw InputError(scope.subsection_locations.back() +
                           ": the subsection " +
                           text::quote(scope.path.back()) +
                           " is never closed. Add the missing \"end\".");
      }

      /** @p name is what messages call the file. */
      void
      read_file(const std::filesystem::path &file,
                const std::string           &name,
                Assignment                   scope)
      {
        if (std::find(open_files.begin(), open_files.end(), file) !=
            open_files.end())
          throw InputError(scope.location + ": including \"" + name +
                           "\" here makes a loop, since that file is already "
                           "being read. Remove this line.");
        files.push_back(file);
        if (files.size() > max_included_files)
          throw InputError(scope.location + ": more than " +
                           std::to_string(max_included_files) +
                           " files are included. Look for a loop.");

        const std::string content =
          read_text_file(scope.location.empty() ? name : file.string(),
                         scope.location,
                         communicator);
        scope.location  = name;
        scope.directory = file.parent_path();
        open_files.push_back(file);
        read(content, scope);
        open_files.pop_back();
      }

      std::vector<Assignment>            assignments;
      std::vector<std::filesystem::path> files;

    private:
      void
      read_statement(const std::string &statement,
                     Assignment        &scope,
                     const std::size_t  outer_depth)
      {
        if (statement.empty())
          return;
        const std::string word    = statement.substr(0, statement.find(' '));
        const std::string rest    = text::trim(statement.substr(word.size()));
        const std::string keyword = text::fold(word);
        const auto        refusal = [&](const std::string &cause) {
          return InputError(scope.location + ": " + cause);
        };

        if (keyword == "set")
          {
            const std::size_t equals = rest.find('=');
            if (equals == std::string::npos || equals == 0)
              throw refusal(text::quote(statement) +
                            " is incomplete. Write \"set Name = value\".");
            assignments.push_back(scope);
            assignments.back().path.push_back(
              text::trim(rest.substr(0, equals)));
            assignments.back().value = text::trim(rest.substr(equals + 1));
          }
        else if (keyword == "subsection" && !rest.empty())
          {
            if (scope.path.size() == max_subsection_depth)
              throw refusal("too many subsections are open. Close each with "
                            "\"end\".");
            scope.path.push_back(rest);
            scope.subsection_locations.push_back(scope.location);
          }
        else if (keyword == "end" && rest.empty())
          {
            if (scope.path.size() == outer_depth)
              throw refusal("this \"end\" closes no subsection. Remove it, or "
                            "an earlier one.");
            scope.path.pop_back();
            scope.subsection_locations.pop_back();
          }
        else if (keyword == "include" && !rest.empty())
          {
            const std::string name = text::unquote(rest);
            read_file(locate_file(name, scope.directory, {}, communicator),
                      name,
                      scope);
          }
        else
          throw refusal(text::quote(statement) +
                        " is not a statement of a parameter file. A line is "
                        "\"set Name = value\", \"subsection Name\", \"end\", "
                        "\"include file\" or a comment after \"#\". To "
                        "continue a line, end it with a backslash.");
      }

      MPI_Comm                           communicator;
      std::vector<std::filesystem::path> open_files;
    };
  } // namespace

  ParameterSource
  ParameterSource::from_file(const std::filesystem::path &file,
                             const MPI_Comm               communicator)
  {
    const std::filesystem::path absolute =
      locate_file(file, {}, {}, communicator);
    SourceReader reader(communicator);
    reader.read_file(absolute, file, {});
    return {
      std::move(reader.assignments), absolute.parent_path(), reader.files};
  }

  ParameterSource
  ParameterSource::from_text(const std::string &text,
                             const MPI_Comm     communicator)
  {
    SourceReader reader(communicator);
    reader.read(decode_text(text, "The parameter text"), {});
    return {std::move(reader.assignments), {}, reader.files};
  }

  void
  ParameterSource::set(const std::string &assignment)
  {
    std::string typed = decode_text(assignment, "The argument of --set");
    std::replace(typed.begin(), typed.end(), '\n', ' ');
    std::replace(typed.begin(), typed.end(), '\t', ' ');
    const std::size_t equals = typed.find('=');
    if (equals == std::string::npos)
      throw InputError("--set: " + text::quote(typed) +
                       " has no \"=\". Write it in quotes, as in --set \"Time "
                       "stepping/End time=2\".");

    // The shell completes file names in the working directory.
    assignments.push_back({text::split(typed.substr(0, equals), '/'),
                           text::trim(typed.substr(equals + 1)),
                           command_line_location,
                           directory,
                           "."});
  }
} // namespace comoving
