#include <comoving/base/errors.h>
#include <comoving/input/point_table.h>
#include <comoving/input/text.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <array>
#include <optional>

namespace comoving
{
  namespace
  {
    using Fields = std::vector<std::string>;

    /** What separates the columns of a row. */
    enum class Delimiter
    {
      semicolon,
      bar,
      tab,
      comma_and_blank,
      blank,
      comma
    };

    /** In the order in which they are tried: a comma may be a decimal one. */
    constexpr Delimiter delimiters[] = {Delimiter::semicolon,
                                        Delimiter::bar,
                                        Delimiter::tab,
                                        Delimiter::comma_and_blank,
                                        Delimiter::blank,
                                        Delimiter::comma};

    bool
    splits_at(const std::string &line,
              const std::size_t  i,
              const Delimiter    delimiter)
    {
      const auto is_blank = [](const char c) { return c == ' ' || c == '\t'; };
      switch (delimiter)
        {
          case Delimiter::semicolon:
            return line[i] == ';';
          case Delimiter::bar:
            return line[i] == '|';
          case Delimiter::tab:
            return line[i] == '\t';
          case Delimiter::comma_and_blank:
            return line[i] == ',' && !text::is_comma_between_digits(line, i);
          case Delimiter::blank:
            return is_blank(line[i]) && !is_blank(line[i + 1]);
          case Delimiter::comma:
            return line[i] == ',';
        }
      return false;
    }

    /** The fields of a line, without empty ones at its end. */
    Fields
    split_fields(const std::string &line, const Delimiter delimiter)
    {
      Fields      fields;
      std::size_t start     = 0;
      bool        in_quotes = false;
      for (std::size_t i = 0; i <= line.size(); ++i)
        if (i == line.size() || (!in_quotes && splits_at(line, i, delimiter)))
          {
            std::string field = text::unquote(line.substr(start, i - start));
            if (!field.empty() || delimiter != Delimiter::blank)
              fields.push_back(std::move(field));
            start = i + 1;
          }
        else if (line[i] == '"')
          in_quotes = !in_quotes;
      while (!fields.empty() && fields.back().empty())
        fields.pop_back();
      return fields;
    }

    /** Reads a decimal comma and Fortran's exponent as well. */
    std::optional<double>
    field_value(std::string field)
    {
      for (char &c : field)
        c = c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
      return text::to_number(field);
    }

    std::size_t
    n_numbers(const Fields &fields)
    {
      return std::count_if(fields.begin(), fields.end(), [](const auto &field) {
        return field_value(field).has_value();
      });
    }

    bool
    is_numeric(const Fields &fields)
    {
      const std::size_t n = n_numbers(fields);
      return n >= 2 &&
             n + std::count(fields.begin(), fields.end(), "") == fields.size();
    }

    /** The column called "x", "X (mm)" or the like. */
    std::optional<std::size_t>
    find_column(const Fields &header, const std::string &name)
    {
      for (std::size_t c = 0; c < header.size(); ++c)
        if (text::fold(
              header[c].substr(0, header[c].find_first_of(" ([/_-,;"))) == name)
          return c;
      return std::nullopt;
    }

    /** The names of the columns, if the line calls two of them x and y. */
    Fields
    read_header(const std::string &line)
    {
      for (const Delimiter delimiter : delimiters)
        {
          Fields     names   = split_fields(line, delimiter);
          const auto is_unit = [](const std::string &name) {
            return name[0] == '(' || name[0] == '[';
          };
          if (delimiter == Delimiter::blank)
            names.erase(std::remove_if(names.begin(), names.end(), is_unit),
                        names.end());
          // A title such as "Outline in x and y" is not a header.
          const bool is_sentence = delimiter == Delimiter::blank &&
                                   !names.empty() && names[0].size() > 5;
          if (find_column(names, "x") && find_column(names, "y") &&
              !is_sentence)
            return names;
        }
      return {};
    }

    bool
    has_point_under(const Fields &header, const Fields &fields)
    {
      const auto has_number = [&](const std::string &name) {
        const std::optional<std::size_t> c = find_column(header, name);
        return c && *c < fields.size() && field_value(fields[*c]);
      };
      return has_number("x") && has_number("y");
    }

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
        line.resize(std::min({line.find('#'), line.find("//"), line.size()}));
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
                 " is not a finite number. Write it without a unit and without "
                 "separators between thousands.");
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
              const std::string &field = rows[r][c];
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

  std::vector<Point<2>>
  parse_point_table(const std::string &table, const std::string &origin)
  {
    return TableReader(table, origin).read();
  }
} // namespace comoving
