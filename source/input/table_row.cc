#include <comoving/input/table_row.h>
#include <comoving/input/text.h>

#include <boost/algorithm/string/erase.hpp>

#include <algorithm>
#include <utility>

namespace comoving::table
{
  namespace
  {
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

  } // namespace

  std::string
  strip_comment(const std::string &line)
  {
    std::size_t hash = line.find('#');
    if (hash != std::string::npos)
      {
        const std::size_t end =
          line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?", hash + 1);
        const std::string word = line.substr(hash + 1, end - hash - 1);
        if (word == "NV" || word.find_first_of("/!?", 1) != std::string::npos)
          hash = line.find('#', hash + 1);
      }
    return line.substr(0, std::min(hash, line.find("//")));
  }

  std::string
  ungrouped(const std::string &field)
  {
    const std::size_t start = field.find_first_not_of("+-");
    const std::size_t first = field.find_first_not_of("0123456789", start);
    if (first == std::string::npos || first == start || first > start + 3 ||
        field[start] == '0')
      return field;

    const char  mark = field[first];
    std::size_t end  = first;
    while (field[end] == mark &&
           std::min(field.find_first_not_of("0123456789", end + 1),
                    field.size()) == end + 4)
      end += 4;
    const bool is_certain = mark == ' ' || mark == '\'' ||
                            (mark == ',' && field[end] == '.') ||
                            (mark == '.' && field[end] == ',');
    if (!is_certain)
      return field;
    return boost::erase_all_copy(field.substr(0, end), std::string(1, mark)) +
           field.substr(end);
  }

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

  std::optional<double>
  field_value(const std::string &field)
  {
    std::string number = ungrouped(field);
    for (char &c : number)
      c = c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
    return text::to_number(number);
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

} // namespace comoving::table
