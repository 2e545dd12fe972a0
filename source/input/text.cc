#include <comoving/input/text.h>

#include <deal.II/base/exceptions.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <locale>
#include <sstream>
#include <utility>

namespace comoving::text
{
  namespace
  {
    constexpr std::string_view blanks = " \t\n";

    /** Insertions, deletions, replacements and swaps of neighbours. */
    std::size_t
    edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::vector<std::size_t>> d(
        a.size() + 1, std::vector<std::size_t>(b.size() + 1));
      for (std::size_t i = 0; i <= a.size(); ++i)
        for (std::size_t j = 0; j <= b.size(); ++j)
          {
            if (i == 0 || j == 0)
              {
                d[i][j] = i + j;
                continue;
              }
            d[i][j] = std::min({d[i - 1][j] + 1,
                                d[i][j - 1] + 1,
                                d[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
              d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
          }
      return d.back().back();
    }

    std::size_t
    skip_digits(const std::string_view text, std::size_t position)
    {
      while (position < text.size() && is_digit(text[position]))
        ++position;
      return position;
    }
  } // namespace

  std::string
  trim(const std::string_view text)
  {
    const std::size_t first = text.find_first_not_of(blanks);
    if (first == std::string_view::npos)
      return "";
    return std::string(
      text.substr(first, text.find_last_not_of(blanks) - first + 1));
  }

  std::string
  unquote(const std::string_view text)
  {
    static const std::pair<std::string, std::string> marks[] = {
      {"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}};
    std::string trimmed = trim(text);
    for (const auto &[open, close] : marks)
      if (boost::starts_with(trimmed, open))
        if (const std::size_t end = trimmed.find(close, open.size());
            end != std::string::npos && end + close.size() == trimmed.size())
          return trim(trimmed.substr(open.size(), end - open.size()));
    return trimmed;
  }

  std::string
  fold(const std::string_view name)
  {
    std::string folded = ascii_mathematics(std::string(name));
    for (char &c : folded)
      if (c == '-' || c == '_')
        c = ' ';
      else
        c = std::tolower(c, std::locale::classic());
    return join(words(folded), " ");
  }

  std::vector<std::string>
  split(const std::string_view text, const char separator)
  {
    std::vector<std::string> parts;
    for (std::size_t start = 0; start <= text.size();)
      {
        const std::size_t end =
          std::min(text.find(separator, start), text.size());
        parts.push_back(trim(text.substr(start, end - start)));
        start = end + 1;
      }
    return parts;
  }

  std::vector<std::string>
  split_outside_parentheses(const std::string_view text,
                            const std::string_view separators)
  {
    std::vector<std::string> parts;
    std::size_t              start = 0;
    long                     depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      {
        depth += (text[i] == '(') - (text[i] == ')');
        if (depth <= 0 && separators.find(text[i]) != std::string_view::npos)
          {
            parts.push_back(trim(text.substr(start, i - start)));
            start = i + 1;
          }
      }
    parts.push_back(trim(text.substr(start)));
    return parts;
  }

  std::vector<std::string>
  words(const std::string_view text)
  {
    std::vector<std::string> parts;
    for (std::size_t start = text.find_first_not_of(blanks);
         start != std::string_view::npos;)
      {
        const std::size_t end = text.find_first_of(blanks, start);
        parts.emplace_back(text.substr(start, end - start));
        start = text.find_first_not_of(blanks, end);
      }
    return parts;
  }

  std::string
  join(const std::vector<std::string> &parts, const std::string &separator)
  {
    return boost::join(parts, separator);
  }

  std::string
  enumerate(const std::vector<std::string> &parts,
            const std::string              &conjunction)
  {
    if (parts.size() < 2)
      return join(parts, "");
    return join({parts.begin(), parts.end() - 1}, ", ") + " " + conjunction +
           " " + parts.back();
  }

  std::string
  quote(const std::string_view text)
  {
    // Enough to recognise the text, and less than a line.
    constexpr std::size_t most_bytes = 60;
    std::size_t           length     = std::min(text.size(), most_bytes);
    while (length < text.size() && (text[length] & 0xC0) == 0x80)
      ++length; // the rest of a character
    return '"' + std::string(text.substr(0, length)) +
           (length < text.size() ? "...\"" : "\"");
  }

  std::vector<std::string>
  wrap(const std::string_view text, const std::size_t width)
  {
    std::vector<std::string> lines;
    for (const std::string &word : words(text))
      if (lines.empty() || lines.back().size() + 1 + word.size() > width)
        lines.push_back(word);
      else
        lines.back() += ' ' + word;
    return lines;
  }

  std::optional<std::size_t>
  find_name(const std::string &typed, const std::vector<std::string> &names)
  {
    auto found = std::find(names.begin(), names.end(), typed);
    if (found == names.end())
      found = std::find_if(names.begin(),
                           names.end(),
                           [folded = fold(typed)](const std::string &name) {
                             return fold(name) == folded;
                           });
    if (found == names.end())
      return std::nullopt;
    return found - names.begin();
  }

  std::string
  nearest(const std::string &typed, const std::vector<std::string> &names)
  {
    Assert(!names.empty(), ExcEmptyObject());

    // Names are shorter, and the work grows with the length.
    constexpr std::size_t most_bytes = 100;
    // A word left out or added is as likely as a slip of the finger, but
    // one or two letters are part of too many names.
    constexpr double      discount_for_part = 0.5;
    constexpr std::size_t shortest_part     = 3;

    const std::string folded = fold(typed.substr(0, most_bytes));
    const auto        cost   = [&](const std::string &name) {
      const std::string other = fold(name);
      const bool        is_part =
        std::min(folded.size(), other.size()) >= shortest_part &&
        (boost::contains(other, folded) || boost::contains(folded, other));
      return (is_part ? discount_for_part : 1.) * edit_distance(folded, other) /
             std::max<std::size_t>({folded.size(), other.size(), 1});
    };
    return *std::min_element(
      names.begin(), names.end(), [&](const auto &a, const auto &b) {
        return cost(a) < cost(b);
      });
  }

  std::string
  ascii_mathematics(std::string text)
  {
    static const std::pair<const char *, const char *> signs[] = {
      {"−", "-"},
      {"–", "-"},
      {"—", "-"},
      {"‐", "-"},
      {"‑", "-"},
      {"×", "*"},
      {"·", "*"},
      {"⋅", "*"},
      {"∗", "*"},
      {"÷", "/"},
      {"²", "^2 "},
      {"³", "^3 "},
      {"≤", "<="},
      {"≥", ">="},
      {"≠", "!="},
      {"π", " pi "},
      {"θ", " theta "},
      {"φ", " phi "},
      {"ϕ", " phi "}};
    if (std::any_of(
          text.begin(), text.end(), [](const char c) { return c & 0x80; }))
      for (const auto &[sign, replacement] : signs)
        text = boost::replace_all_copy(text, sign, replacement);
    return text;
  }

  std::size_t
  number_length(const std::string_view text)
  {
    std::size_t end      = skip_digits(text, 0);
    std::size_t n_digits = end;
    if (end < text.size() && text[end] == '.')
      {
        end      = skip_digits(text, end + 1);
        n_digits = end - 1;
      }
    if (n_digits == 0)
      return 0;

    if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E'))
      {
        const std::size_t exponent =
          end + 1 + (text[end + 1] == '+' || text[end + 1] == '-');
        if (skip_digits(text, exponent) > exponent)
          return skip_digits(text, exponent);
      }
    return end;
  }

  std::optional<double>
  to_number(const std::string_view text)
  {
    const std::size_t sign =
      !text.empty() && (text[0] == '+' || text[0] == '-');
    if (text.size() == sign ||
        number_length(text.substr(sign)) != text.size() - sign)
      return std::nullopt;

    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    if (double value = 0; stream >> value)
      return value;
    return std::nullopt;
  }

  bool
  is_comma_between_digits(const std::string_view text,
                          const std::size_t      position)
  {
    return position > 0 && position + 1 < text.size() &&
           text[position] == ',' && is_digit(text[position - 1]) &&
           is_digit(text[position + 1]);
  }

  std::string
  decimal_comma_advice(const std::string_view text)
  {
    for (std::size_t i = 0; i < text.size(); ++i)
      if (is_comma_between_digits(text, i))
        {
          std::size_t start = i;
          while (start > 0 && is_digit(text[start - 1]))
            --start;
          std::string number(
            text.substr(start, skip_digits(text, i + 1) - start));
          const std::string typed = quote(number);
          number[i - start]       = '.';
          return " If " + typed +
                 " has a decimal comma, write it with a point: " +
                 quote(number) + ".";
        }
    return "";
  }
} // namespace comoving::text
