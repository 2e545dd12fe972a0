#include <comoving/base/errors.h>
#include <comoving/input/point_table.h>
#include <comoving/input/table_row.h>
#include <comoving/input/text.h>

#include <boost/algorithm/string/predicate.hpp>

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
            add_line(++number, strip_comment(plain.substr(start, end - start)));
          }
      }

      std::vector<Point<2>>
      read()
      {
        find_first_row();
        for (std::size_t l = first_row; l < lines.size(); ++l)
          rows.push_back(split_row(lines[l].text));
        check_preamble();
        const std::array<std::size_t, 2> columns = choose_columns();

        std::vector<Point<2>> points(rows.size());
        for (std::size_t r = 0; r < rows.size(); ++r)
          for (unsigned int d = 0; d < 2; ++d)
            points[r][d] = coordinate(r, columns[d]);
        check_decimal_marks(columns);
        return points;
      }

    private:
      struct Line
      {
        std::size_t number;
        std::string text;
      };

      [[noreturn]] void
      refuse(const std::size_t line, const std::string &cause) const
      {
        throw InputError(origin + ", line " +
                         std::to_string(lines[line].number) + ": " + cause);
      }

      void
      add_line(const std::size_t number, std::string line)
      {
        const std::string trimmed = text::trim(line);
        if (trimmed.find_first_not_of(" \t,;|\"") == std::string::npos ||
            trimmed[0] == '%' || trimmed[0] == '!')
          return;
        if ((trimmed.front() == '(' && trimmed.back() == ')') ||
            (trimmed.front() == '[' && trimmed.back() == ']'))
          line = trimmed.substr(1, trimmed.size() - 2);
        lines.push_back({number, std::move(line)});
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
                  is_numeric(fields) || has_point_under(header, fields))
                {
                  delimiter = candidate;
                  return;
                }
            if (Fields names = read_header(lines[first_row].text);
                !names.empty())
              {
                header      = std::move(names);
                header_line = first_row;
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

      /** A first point with a slip in it must not pass for a title. */
      void
      check_preamble() const
      {
        for (std::size_t l = 0; l < first_row; ++l)
          {
            const Fields fields = split_fields(lines[l].text, delimiter);
            const bool   is_count =
              fields.size() == 1 && field_value(fields[0]) == 1. * rows.size();
            const std::size_t n = n_numbers(fields);
            if (is_count || n == 0)
              continue;
            const bool is_below_header = !header.empty() && l > header_line;
            const bool is_title =
              !is_below_header && !field_value(fields[0]) &&
              (fields.size() != rows[0].size() ||
               (fields[0].find_first_of("0123456789") == std::string::npos &&
                fields[0].size() > 3));
            if (!is_title &&
                (is_below_header || fields.size() <= rows[0].size() || n > 1))
              refuse(l,
                     text::quote(text::trim(lines[l].text)) +
                       " is not a point. Correct it, or start the line with "
                       "\"#\" if it is a title.");
          }
      }

      /** Whether the column holds first, first + step, and so on. */
      bool
      is_sequence(const std::size_t column,
                  const double      first,
                  const double      step) const
      {
        for (std::size_t r = 0; r < rows.size(); ++r)
          if (field_value(rows[r][column]) != first + step * r)
            return false;
        return true;
      }

      std::array<std::size_t, 2>
      choose_columns() const
      {
        const std::size_t width = std::max(header.size(), rows[0].size());
        for (std::size_t r = 0; r < rows.size(); ++r)
          if (header.empty() ? rows[r].size() != width :
                               rows[r].size() > header.size())
            refuse(first_row + r,
                   text::quote(text::trim(lines[first_row + r].text)) +
                     " does not have the columns of the " +
                     (header.empty() ? "first row" : "header") +
                     ". Correct it, or start the line with \"#\". With decimal "
                     "commas, separate the columns by semicolons.");

        if (!header.empty())
          {
            if (const auto curve = find_column(header, "curve"))
              for (std::size_t r = 0; r < rows.size(); ++r)
                if (*curve < std::min(rows[r].size(), rows[0].size()) &&
                    rows[r][*curve] != rows[0][*curve])
                  refuse(first_row + r,
                         "a second curve starts here. Keep only one.");
            return {{*find_column(header, "x"), *find_column(header, "y")}};
          }

        std::vector<std::size_t> columns;
        for (std::size_t c = 0; c < width; ++c)
          if (!rows[0][c].empty())
            columns.push_back(c);
        if (columns.size() > 2 && is_sequence(columns.back(), 0, 0))
          columns.pop_back(); // z
        if (columns.size() > 2 &&
            (is_sequence(columns[0], 0, 1) || is_sequence(columns[0], 1, 1)))
          columns.erase(columns.begin()); // the points' numbers
        if (columns.size() != 2)
          refuse(first_row,
                 "the table has " + std::to_string(columns.size()) +
                   " columns. Add a header that calls two of them x and y. "
                   "With decimal commas, separate the columns by semicolons.");
        return {{columns[0], columns[1]}};
      }

      double
      coordinate(const std::size_t r, const std::size_t column) const
      {
        if (column >= rows[r].size() || rows[r][column].empty())
          refuse(
            first_row + r,
            text::quote(text::trim(lines[first_row + r].text)) +
              " lacks a coordinate. Add it, or start the line with \"#\".");
        if (const std::optional<double> value = field_value(rows[r][column]))
          return *value;
        refuse(first_row + r,
               text::quote(rows[r][column]) +
                 " is not a finite number. Correct it, as in -1.25 or 3e-4, or "
                 "remove the row.");
      }

      /** A comma is a decimal one unless it may separate thousands. */
      void
      check_decimal_marks(const std::array<std::size_t, 2> &columns) const
      {
        std::optional<std::size_t> comma_row;
        std::string                with_comma, with_point;
        bool                       may_be_thousands = true;
        for (std::size_t r = 0; r < rows.size(); ++r)
          for (const std::size_t c : columns)
            {
              const std::string field = ungrouped(rows[r][c]);
              if (boost::contains(field, "."))
                with_point = field;
              const std::size_t comma = field.find(',');
              if (comma == std::string::npos)
                continue;
              if (!comma_row)
                {
                  comma_row  = r;
                  with_comma = field;
                }
              const std::size_t first = field.find_first_not_of("+-");
              may_be_thousands &= comma + 4 == field.size() && comma > first &&
                                  comma <= first + 3 && field[first] != '0';
            }

        if (comma_row && !with_point.empty())
          refuse(first_row + *comma_row,
                 text::quote(with_comma) + " has a comma, but " +
                   text::quote(with_point) +
                   " has a point. Use one decimal mark, and none between "
                   "thousands.");
        if (comma_row && may_be_thousands)
          refuse(first_row + *comma_row,
                 "the comma in " + text::quote(with_comma) +
                   " may mark decimals or thousands. Use decimal points, and "
                   "no mark between thousands.");
      }

      const std::string  &origin;
      std::vector<Line>   lines;
      std::size_t         header_line = 0;
      std::size_t         first_row   = 0;
      Delimiter           delimiter   = Delimiter::comma;
      Fields              header;
      std::vector<Fields> rows;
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
