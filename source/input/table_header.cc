#include <comoving/input/table_header.h>
#include <comoving/input/text.h>

#include <algorithm>

namespace comoving::table
{
  namespace
  {
    /** How surely a name is that of a coordinate. */
    enum class Likeness
    {
      none,
      /** Such as "x_err", but also "x_outline". */
      doubtful,
      /** Such as "x (mm)" or "xpos". */
      with_unit,
      exact
    };

    /** The runs of letters and digits, in lower case. */
    Fields
    words_of(const std::string &name)
    {
      std::string folded = text::fold(name);
      for (char &c : folded)
        if (!text::is_letter(c) && !text::is_digit(c) &&
            static_cast<unsigned char>(c) < 128)
          c = ' ';
      return text::words(folded);
    }

    bool
    is_among(const std::string &word, const std::string &list)
    {
      return (' ' + list + ' ').find(' ' + word + ' ') != std::string::npos;
    }

    /** Whether "x" with this word is still a place. */
    bool
    keeps_meaning(const std::string &word)
    {
      static const std::string list =
        "m mm cm dm km um µm μm nm in inch inches ft mil micron microns meter "
        "meters metre metres px pix pixel pixels pt c chord unit units pos "
        "position coord coords coordinate coordinates axis val vals value "
        "values data point points";
      return is_among(word, list);
    }

    /** Whether a name with an x or a y in it is surely no place. */
    bool
    names_another_quantity(const std::string &name)
    {
      const Fields words = words_of(name);
      return std::any_of(words.begin(), words.end(), [](const auto &word) {
        return is_among(word,
                        "err error errors sigma sd std dev stdev se var unc "
                        "uncertainty tol res residual u v vel velocity speed "
                        "force flux grad n normal tangent disp displacement "
                        "shift offset delta diff min max size scale index");
      });
    }

    /** What else a word says, if it is made of the @p axis and that. */
    std::optional<std::string>
    beside_axis(const std::string &word, const char axis)
    {
      const std::string tail = word.substr(1);
      const std::string head = word.substr(0, word.size() - 1);
      if (word.front() == axis &&
          (tail == "s" || keeps_meaning(tail) ||
           std::all_of(tail.begin(), tail.end(), text::is_digit)))
        return tail;
      if (word.back() == axis && head.size() > 2 && keeps_meaning(head))
        return head;
      return {};
    }

    Likeness
    likeness(const std::string &name, const char axis)
    {
      // More words make a sentence, not the name of a column.
      constexpr std::size_t most_words = 5;

      Fields       others;
      unsigned int n_axes = 0;
      for (const std::string &word : words_of(name))
        if (beside_axis(word, axis == 'x' ? 'y' : 'x'))
          return Likeness::none;
        else if (const auto rest = beside_axis(word, axis); !rest)
          others.push_back(word);
        else if (++n_axes; !rest->empty())
          others.push_back(*rest);

      if (n_axes != 1 || others.size() >= most_words)
        return Likeness::none;
      if (others.empty())
        return Likeness::exact;
      return std::all_of(others.begin(), others.end(), keeps_meaning) ?
               Likeness::with_unit :
               Likeness::doubtful;
    }

    /** The columns with the best likeness to @p axis, if any has one. */
    std::vector<std::size_t>
    best_columns(const Fields &names, const char axis)
    {
      std::vector<std::size_t> columns;
      Likeness                 best = Likeness::doubtful;
      for (std::size_t c = 0; c < names.size(); ++c)
        if (const Likeness own = likeness(names[c], axis); own >= best)
          {
            if (own > best)
              columns.clear();
            best = own;
            columns.push_back(c);
          }
      return columns;
    }

    /** Whether a program writes this for a number that it does not have. */
    bool
    is_missing_value(const std::string &field)
    {
      return is_among(text::join(words_of(field), ""),
                      "nan na inf infinity null none missing");
    }

    /** A title such as "Outline in x and y" is not a header. */
    bool
    is_sentence(const Fields &words)
    {
      return std::any_of(words.begin(), words.end(), [](const auto &word) {
        return is_among(text::fold(word),
                        "and vs vs. versus against of in the is are with");
      });
    }
  } // namespace

  std::optional<Header>
  Header::read(const std::string &line)
  {
    for (const Delimiter delimiter : delimiters)
      {
        Fields names = split_fields(line, delimiter);
        if (delimiter == Delimiter::blank)
          {
            const auto is_unit = [](const std::string &name) {
              return name[0] == '(' || name[0] == '[';
            };
            names.erase(std::remove_if(names.begin(), names.end(), is_unit),
                        names.end());
            if (is_sentence(names))
              continue;
          }
        if (!best_columns(names, 'x').empty() &&
            !best_columns(names, 'y').empty())
          return Header{std::move(names), delimiter};
      }
    return {};
  }

  std::array<std::size_t, 2>
  Header::columns() const
  {
    return {{best_columns(names, 'x').at(0), best_columns(names, 'y').at(0)}};
  }

  bool
  Header::has_point(const Fields &row) const
  {
    const auto [x, y] = columns();
    return std::max(x, y) < row.size() && field_value(row[x]) &&
           field_value(row[y]);
  }

  std::optional<std::string>
  Header::ambiguity(const std::size_t n_rivals) const
  {
    Fields doubtful;
    for (const char axis : {'x', 'y'})
      {
        const std::vector<std::size_t> best = best_columns(names, axis);
        if (best.size() > 1)
          return "both " + text::quote(names[best[0]]) + " and " +
                 text::quote(names[best[1]]) + " could be the coordinate " +
                 axis + ".";
        if (likeness(names[best[0]], axis) == Likeness::doubtful)
          doubtful.push_back(text::quote(names[best[0]]));
      }
    if (doubtful.empty() || n_rivals < doubtful.size() ||
        (columns() == std::array<std::size_t, 2>{{0, 1}} &&
         !names_another_quantity(names[0]) &&
         !names_another_quantity(names[1])))
      return {};
    return "other columns than " + text::enumerate(doubtful, "and") +
           " could be the coordinates.";
  }

  bool
  numbers_the_columns(const Fields &fields, const std::size_t first)
  {
    if (fields.size() < first + 2)
      return false;
    const std::size_t start = field_value(fields[first]) == 1. ? 1 : 0;
    for (std::size_t c = first; c < fields.size(); ++c)
      if (field_value(fields[c]) != 1. * (start + c - first))
        return false;
    return true;
  }

  bool
  names_an_angle(const std::string &name)
  {
    const Fields words = words_of(name);
    return !words.empty() &&
           is_among(words[0], "theta phi angle azimuth deg degree degrees");
  }

  bool
  names_an_index(const std::string &name)
  {
    return is_among(text::join(words_of(name), ""), "id index idx no nr row");
  }

  bool
  names_a_statistic(const std::string &label)
  {
    return is_among(text::join(words_of(label), ""),
                    "total sum mean average avg median std sd stdev count");
  }

  bool
  is_title(const Fields              &fields,
           const std::vector<Fields> &rows,
           const bool                 is_below_header)
  {
    const std::size_t n = n_numbers(fields), width = rows[0].size();
    if (fields.size() == width && is_missing_value(fields[0]))
      return false;
    if (n == 0 ||
        (fields.size() == 1 && field_value(fields[0]) == 1. * rows.size()))
      return true;
    if (is_below_header)
      return false;
    if (field_value(fields[0]))
      return fields.size() > width && n == 1;

    // "GOE 398" is a name, but "O.5 1" and "l 2" are slips.
    const bool starts_with_word =
      fields[0].size() > 1 &&
      std::any_of(fields[0].begin(), fields[0].end(), text::is_letter) &&
      std::none_of(fields[0].begin(), fields[0].end(), text::is_digit);
    return fields.size() != width || starts_with_word ||
           numbers_the_columns(fields, 1);
  }
} // namespace comoving::table
