#include <comoving/base/errors.h>
#include <comoving/input/point_table.h>
#include <comoving/input/table_header.h>
#include <comoving/input/table_layout.h>
#include <comoving/input/text.h>

#include <algorithm>
#include <array>
#include <optional>

namespace comoving::table
{
  namespace
  {
    class TableReader
    {
    public:
      TableReader(const std::string &table, const std::string &origin)
        : origin(origin)
      {
        const std::string plain  = text::ascii_mathematics(table);
        std::size_t       number = 0;
        for (std::size_t start = 0, end = 0; start < plain.size();
             start = end + 1)
          {
            end = std::min(plain.find('\n', start), plain.size());
            add_line(++number, plain.substr(start, end - start));
          }
      }

      std::vector<Point<2>>
      read()
      {
        find_first_row();
        for (std::size_t l = first_row; l < lines.size(); ++l)
          rows.push_back(split_row(lines[l].text));
        skip_numeric_heading();
        check_preamble();
        if (!header)
          find_header_in_comments();
        const std::array<std::size_t, 2> columns =
          header ? named_columns() : unnamed_columns();

        std::vector<Point<2>> points(rows.size());
        std::vector<Fields>   coordinates(rows.size());
        for (std::size_t r = 0; r < rows.size(); ++r)
          for (unsigned int d = 0; d < 2; ++d)
            {
              points[r][d] = coordinate(r, columns[d]);
              coordinates[r].push_back(rows[r][columns[d]]);
            }

        const FirstRow first =
          judge_first_row(points, coordinates, header_line.has_value());
        if (first == FirstRow::unclear)
          refuse_first_row();
        if (first == FirstRow::heading)
          {
            points.erase(points.begin());
            coordinates.erase(coordinates.begin());
            ++first_row;
          }
        if (const auto comma = find_unclear_comma(coordinates))
          refuse(first_row + comma->first, comma->second);
        join_sides(points);
        return points;
      }

    private:
      struct Line
      {
        std::size_t number;
        std::string text;
      };

      [[noreturn]] void
      refuse_line(const std::size_t number, const std::string &cause) const
      {
        throw InputError(origin + ", line " + std::to_string(number) + ": " +
                         cause);
      }

      [[noreturn]] void
      refuse(const std::size_t line, const std::string &cause) const
      {
        refuse_line(lines[line].number, cause);
      }

      std::string
      quoted(const std::size_t line) const
      {
        return text::quote(text::trim(lines[line].text));
      }

      [[noreturn]] void
      refuse_first_row() const
      {
        refuse(first_row,
               quoted(first_row) +
                 " could be a point, or could number the columns or count the "
                 "rows. If it is a point, put a line \"x y\" above it. "
                 "Otherwise correct it, or start it with \"#\".");
      }

      void
      add_line(const std::size_t number, const std::string &whole)
      {
        if (const std::size_t start = whole.find_first_not_of(" \t#%!/");
            start != std::string::npos && whole.find_first_of("#%!/") < start)
          comments.push_back({number, whole.substr(start)});

        std::string       line    = strip_comment(whole);
        const std::string trimmed = text::trim(line);
        if (trimmed.find_first_not_of(" \t,;|\"") == std::string::npos ||
            trimmed[0] == '%' || trimmed[0] == '!')
          return;
        if ((trimmed.front() == '(' && trimmed.back() == ')') ||
            (trimmed.front() == '[' && trimmed.back() == ']'))
          line = trimmed.substr(1, trimmed.size() - 2);
        lines.push_back({number, std::move(line)});
      }

      /** Without a blank, "1,-3,2" has three fields and no decimal comma. */
      static bool
      may_split(const std::string &line, const Delimiter candidate)
      {
        return candidate != Delimiter::comma_and_blank ||
               text::trim(line).find_first_of(" \t") != std::string::npos;
      }

      /** The first row has only numbers, or two under a header's x and y. */
      void
      find_first_row()
      {
        for (; first_row < lines.size(); ++first_row)
          {
            for (const Delimiter candidate : delimiters)
              if (const Fields fields =
                    split_fields(lines[first_row].text, candidate);
                  may_split(lines[first_row].text, candidate) &&
                  (is_numeric(fields) || (header && header->has_point(fields))))
                {
                  delimiter = candidate;
                  return;
                }
            if (auto names = Header::read(lines[first_row].text))
              {
                header        = std::move(names);
                header_line   = first_row;
                header_number = lines[first_row].number;
              }
          }
        throw InputError(origin + ": no line holds a point. Write a row of two "
                                  "numbers for each, such as \"0.5, 1\".");
      }

      /** Rows typed by hand do not all have the same separator. */
      Fields
      split_row(const std::string &line) const
      {
        Fields fields = split_fields(line, delimiter);
        if (rows.empty() ||
            (fields.size() == rows[0].size() && n_numbers(fields) >= 2))
          return fields;
        for (const Delimiter other : delimiters)
          if (Fields retry = split_fields(line, other);
              retry.size() == rows[0].size() && n_numbers(retry) >= 2)
            return retry;
        return fields;
      }

      /** Skips a first row of numbers that has other columns than the rest. */
      void
      skip_numeric_heading()
      {
        if (header || rows.size() < 3 || rows[1].size() != rows[2].size())
          return;
        const Fields &first = rows[0];
        const bool    lacks_index =
          first[0].empty() && !rows[1][0].empty() && !rows[2][0].empty();
        const bool is_numbering =
          numbers_the_columns(first, lacks_index ? 1 : 0);
        const bool is_count = first.size() != rows[1].size() &&
                              field_value(first[0]) == rows.size() - 1.;
        has_index =
          is_numbering && (lacks_index || first.size() + 1 == rows[1].size());
        const bool numbers_z =
          is_numbering && first.size() == 3 && rows[1].size() == 3 &&
          std::all_of(rows.begin() + 1, rows.end(), [](const Fields &row) {
            return !row.empty() && field_value(row.back()) == 0.;
          });

        // Numbers that the first column goes on from may be a broken point.
        if (has_index && !lacks_index && field_value(rows[1][0]) != 0. &&
            rows[1][0] != first[0])
          refuse_first_row();
        if (has_index || is_count || numbers_z)
          {
            lines.erase(lines.begin() + first_row);
            rows.erase(rows.begin());
          }
        else if (lacks_index)
          refuse_first_row();
      }

      /** A first point with a slip in it must not pass for a title. */
      void
      check_preamble() const
      {
        for (std::size_t l = 0; l < first_row; ++l)
          if (const Fields fields = split_fields(lines[l].text, delimiter);
              !is_title(fields, rows, header_line && l > *header_line))
            refuse(l,
                   quoted(l) + " is not a point. Correct it, or start the line "
                               "with \"#\" if it is a title.");
      }

      /** NumPy and gnuplot write the names of the columns as a comment. */
      void
      find_header_in_comments()
      {
        for (const Line &comment : comments)
          if (comment.number < lines[first_row].number)
            if (auto names = Header::read(comment.text);
                names && names->names.size() == rows[0].size())
              {
                header        = std::move(names);
                header_number = comment.number;
              }
      }

      /** Whether the column holds first, first + step, and so on. */
      bool
      is_sequence(const std::size_t column,
                  const double      first,
                  const double      step) const
      {
        for (std::size_t r = 0; r < rows.size(); ++r)
          if (column >= rows[r].size() ||
              field_value(rows[r][column]) != first + step * r)
            return false;
        return true;
      }

      bool
      numbers_the_rows(const std::size_t column) const
      {
        return is_sequence(column, 0, 1) || is_sequence(column, 1, 1);
      }

      void
      check_widths(const std::size_t least, const std::size_t most) const
      {
        for (std::size_t r = 0; r < rows.size(); ++r)
          if (rows[r].size() < least || rows[r].size() > most)
            refuse(first_row + r,
                   quoted(first_row + r) +
                     " does not have the columns of the " +
                     (header ? "header" : "first row") +
                     ". Correct it, or start the line with \"#\". With decimal "
                     "commas, separate the columns by semicolons.");
      }

      std::array<std::size_t, 2>
      named_columns()
      {
        // R gives the column of the rows' numbers no name.
        Fields &names = header->names;
        if (rows[0].size() == names.size() + 1 && numbers_the_rows(0))
          names.insert(names.begin(), "");

        // A name with a blank in it would shift those after it.
        const auto [x, y] = header->columns();
        const bool may_be_shifted =
          header->delimiter == Delimiter::blank && std::max(x, y) > 1;
        check_widths(may_be_shifted ? names.size() : 0, names.size());

        std::size_t n_rivals = 0;
        for (std::size_t c = 0; c < rows[0].size(); ++c)
          if (const auto value = field_value(rows[0][c]);
              c != x && c != y && value && !is_sequence(c, *value, 0) &&
              !numbers_the_rows(c))
            ++n_rivals;
        if (const auto doubt = header->ambiguity(n_rivals))
          refuse_line(header_number,
                      *doubt + " Call one column just x and one just y.");

        for (std::size_t r = 0; r < rows.size(); ++r)
          if (!rows[r].empty() && names_a_statistic(rows[r][0]))
            refuse(first_row + r,
                   quoted(first_row + r) +
                     " sums up the other rows. Start the line with \"#\".");

        if (const auto curve = text::find_name("curve", names))
          for (std::size_t r = 0; r < rows.size(); ++r)
            if (*curve < std::min(rows[r].size(), rows[0].size()) &&
                rows[r][*curve] != rows[0][*curve])
              refuse(first_row + r,
                     "a second curve starts here. Keep only one.");
        return {{x, y}};
      }

      std::array<std::size_t, 2>
      unnamed_columns() const
      {
        const std::size_t width = rows[0].size();
        check_widths(width, width);
        Fields names = split_fields(
          first_row > 0 ? lines[first_row - 1].text : "", delimiter);
        if (names.size() != width)
          names.assign(width, "?");

        std::vector<std::size_t> columns;
        for (std::size_t c = 0; c < width; ++c)
          if (!rows[0][c].empty())
            columns.push_back(c);
        if (columns.size() > 2 && is_sequence(columns.back(), 0, 0))
          columns.pop_back(); // z
        if (columns.size() > 2 && (has_index || names[columns[0]].empty() ||
                                   numbers_the_rows(columns[0])))
          columns.erase(columns.begin());
        if (columns.size() != 2)
          refuse(first_row,
                 "the table has " + std::to_string(columns.size()) +
                   " columns. Add a header that calls two of them x and y. "
                   "With decimal commas, separate the columns by semicolons.");
        for (const std::size_t c : columns)
          if (names_an_angle(names[c]))
            refuse(first_row - 1,
                   "the column " + text::quote(names[c]) +
                     " is an angle. Convert the points to x and y.");
        if (names_an_index(names[columns[0]]) && numbers_the_rows(columns[0]))
          refuse(first_row - 1,
                 "the column " + text::quote(names[columns[0]]) +
                   " numbers the rows, so a coordinate is missing.");
        return {{columns[0], columns[1]}};
      }

      double
      coordinate(const std::size_t r, const std::size_t column) const
      {
        if (column >= rows[r].size() || rows[r][column].empty())
          refuse(
            first_row + r,
            quoted(first_row + r) +
              " lacks a coordinate. Add it, or start the line with \"#\".");
        if (const std::optional<double> value = field_value(rows[r][column]))
          return *value;
        refuse(first_row + r,
               text::quote(rows[r][column]) +
                 " is not a finite number. Correct it, as in -1.25 or 3e-4, or "
                 "remove the row.");
      }

      const std::string  &origin;
      std::vector<Line>   lines, comments;
      std::size_t         first_row = 0;
      Delimiter           delimiter = Delimiter::comma;
      std::vector<Fields> rows;

      /** Its index in the lines, unless it is a comment, and in the file. */
      std::optional<Header>      header;
      std::optional<std::size_t> header_line;
      std::size_t                header_number = 0;

      /** Whether the first column labels the rows, with whatever numbers. */
      bool has_index = false;
    };
  } // namespace
} // namespace comoving::table

namespace comoving
{
  std::vector<Point<2>>
  parse_point_table(const std::string &table, const std::string &origin)
  {
    return table::TableReader(table, origin).read();
  }
} // namespace comoving
