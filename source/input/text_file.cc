#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>
#include <comoving/input/text.h>
#include <comoving/input/text_file.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/utf.hpp>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <regex>

namespace comoving
{
  namespace
  {
    namespace utf = boost::locale::utf;

    /** Every rank holds the whole text, so a wrong file must not be read. */
    constexpr std::uintmax_t max_text_megabytes = 64;

    struct Encoding
    {
      unsigned int unit_size;
      bool         is_big_endian;
    };

    /**
     * Our files start with a byte-order mark or a Latin character, so the
     * first four bytes tell the encoding.
     */
    Encoding
    detect_encoding(const std::string &bytes)
    {
      const auto is_zero = [&](const std::size_t i) {
        return i < bytes.size() && bytes[i] == '\0';
      };
      if (is_zero(0) && is_zero(1))
        return {4, true};
      if (is_zero(2) && is_zero(3))
        return {4, false};
      if (is_zero(0) || boost::starts_with(bytes, "\xFE\xFF"))
        return {2, true};
      if (is_zero(1) || boost::starts_with(bytes, "\xFF\xFE"))
        return {2, false};
      return {1, false};
    }

    char32_t
    from_windows_1252(const unsigned char byte)
    {
      // The rest of the code page is Latin-1, and so the start of Unicode.
      static const std::u32string block = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
      return byte >= 0x80 && byte < 0xA0 ? block[byte - 0x80] : byte;
    }

    /** Files that several editors have touched mix UTF-8 and a code page. */
    std::u32string
    decode_bytes(const std::string &bytes)
    {
      std::u32string characters;
      for (auto next = bytes.begin(); next != bytes.end();)
        {
          const auto start = next;
          char32_t   c     = utf::utf_traits<char>::decode(next, bytes.end());
          if (c == utf::illegal || c == utf::incomplete)
            {
              c    = from_windows_1252(*start);
              next = start + 1;
            }
          characters += c;
        }
      return characters;
    }

    /** Gives a null character, which no text has, for a broken sequence. */
    template <typename Unit>
    std::u32string
    decode_units(const std::string &bytes, const bool is_big_endian)
    {
      std::vector<Unit> units(bytes.size() / sizeof(Unit));
      for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i)
        {
          const std::size_t place = i % sizeof(Unit);
          units[i / sizeof(Unit)] |=
            Unit(static_cast<unsigned char>(bytes[i]))
            << 8 * (is_big_endian ? sizeof(Unit) - 1 - place : place);
        }

      std::u32string characters;
      for (auto next = units.begin(); next != units.end();)
        {
          const char32_t c = utf::utf_traits<Unit>::decode(next, units.end());
          characters += c == utf::illegal || c == utf::incomplete ? 0 : c;
        }
      if (bytes.size() % sizeof(Unit) != 0)
        characters += U'\0';
      return characters;
    }

    bool
    is_wide_or_fixed_blank(const char32_t c)
    {
      return c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F ||
             c == 0x205F || c == 0x3000;
    }

    /** Byte-order and direction marks, soft hyphens and DOS's end of file. */
    bool
    is_invisible(const char32_t c)
    {
      return c == 0xFEFF || c == 0xAD || (c >= 0x200B && c <= 0x200F) ||
             (c >= 0x202A && c <= 0x202E) || c == 0x2060 || c == 0x1A;
    }

    bool
    is_line_end(const char32_t c)
    {
      return c == '\n' || c == '\r' || c == '\f' || c == '\v' || c == 0x85 ||
             c == 0x2028 || c == 0x2029;
    }

    std::string
    about_file(const std::filesystem::path &file, const std::string &context)
    {
      return (context.empty() ? "The file \"" : context + ": the file \"") +
             file.string() + '"';
    }
  } // namespace

  std::string
  decode_text(const std::string &bytes, const std::string &name)
  {
    const auto [unit_size, is_big_endian] = detect_encoding(bytes);
    const std::u32string characters =
      unit_size == 1 ? decode_bytes(bytes) :
      unit_size == 2 ? decode_units<char16_t>(bytes, is_big_endian) :
                       decode_units<char32_t>(bytes, is_big_endian);

    std::string decoded;
    decoded.reserve(characters.size());
    char32_t previous = 0;
    for (const char32_t c : characters)
      {
        if (is_line_end(c))
          decoded.append(previous == '\r' && c == '\n' ? 0 : 1, '\n');
        else if (is_wide_or_fixed_blank(c))
          decoded += ' ';
        else if (is_invisible(c))
          continue;
        else if (c < ' ' && c != '\t')
          throw InputError(
            name + " is not plain text: line " +
            std::to_string(1 +
                           std::count(decoded.begin(), decoded.end(), '\n')) +
            " holds binary data. Save it as text, in UTF-8.");
        else
          utf::utf_traits<char>::encode(c, std::back_inserter(decoded));
        previous = c;
      }
    return decoded;
  }

  std::string
  as_utf8(const std::string &bytes)
  {
    std::string valid;
    for (const char32_t c : decode_bytes(bytes))
      utf::utf_traits<char>::encode(c, std::back_inserter(valid));
    return valid;
  }

  std::string
  expand_variables(const std::string &typed)
  {
    const auto value_of = [&](const std::string &variable) {
      const char *value = std::getenv(variable.c_str());
      if (value == nullptr || *value == '\0')
        throw InputError(text::quote(typed) +
                         " uses the environment variable " + variable +
                         ", which is " + (value ? "empty" : "not set") +
                         ". Export it, or write $$ for a dollar sign.");
      return std::string(value);
    };

    const bool  is_at_home = typed == "~" || boost::starts_with(typed, "~/");
    std::string expanded   = is_at_home ? value_of("HOME") : "";
    std::string rest       = typed.substr(is_at_home ? 1 : 0);
    const std::regex variable(R"(\$(?:\$|([A-Za-z_]\w*)|\{(\w+)\}|([{(])))");
    for (std::smatch found; std::regex_search(rest, found, variable);
         rest = found.suffix())
      {
        if (found[3].matched)
          throw InputError(text::quote(typed) +
                           " needs a shell. Write a variable as $NAME or "
                           "${NAME}, and $$ for a dollar sign.");
        const std::string name = found.str(1) + found.str(2);
        expanded +=
          found.prefix().str() + (name.empty() ? "$" : value_of(name));
      }
    return expanded + rest;
  }

  void
  require_readable_file(const std::filesystem::path &file,
                        const std::string           &context)
  {
    using std::filesystem::file_type;
    const std::string subject = about_file(file, context);
    std::error_code   error;
    const file_type   type = std::filesystem::status(file, error).type();
    if (type == file_type::not_found)
      throw InputError(
        subject + " does not exist. Check its name" +
        (context.empty() ? "." : ", which is relative to the parameter file."));
    if (error)
      throw InputError(subject + " cannot be read: " + error.message() + ".");
    if (type == file_type::directory)
      throw InputError(subject + " is a directory. Name a file in it.");
    if (type != file_type::regular)
      throw InputError(subject + " is a pipe or a device. Save its content "
                                 "in an ordinary file, and name that.");
    if (!std::ifstream(file))
      throw InputError(subject + " cannot be read: " + std::strerror(errno) +
                       ".");
  }

  std::string
  read_text_file(const std::filesystem::path &file,
                 const std::string           &context,
                 const MPI_Comm               communicator)
  {
    std::string content;
    on_root(communicator, [&] {
      require_readable_file(file, context);
      const std::string    subject = about_file(file, context);
      const std::uintmax_t size    = std::filesystem::file_size(file);
      if (size > max_text_megabytes << 20)
        throw InputError(subject + " has " + std::to_string(size >> 20) +
                         " MB, but a parameter file or table may have " +
                         std::to_string(max_text_megabytes) +
                         " MB at most. Check that it is the right file.");

      std::string bytes(size, '\0');
      if (!std::ifstream(file, std::ios::binary).read(bytes.data(), size))
        throw InputError(subject + " cannot be read to its end.");
      content = decode_text(bytes, subject);
      if (text::trim(content).empty())
        throw InputError(subject + " is empty. Check that it was saved.");
    });
    broadcast(communicator, content);
    return content;
  }

  std::filesystem::path
  locate_file(const std::string           &typed,
              const std::filesystem::path &directory,
              const std::filesystem::path &fallback,
              const MPI_Comm               communicator)
  {
    std::string found;
    on_root(communicator, [&] {
      std::error_code   error;
      const std::string name =
        std::filesystem::exists(directory / typed, error) ||
            (!fallback.empty() &&
             std::filesystem::exists(fallback / typed, error)) ?
          typed :
          expand_variables(typed);

      std::vector<std::filesystem::path> candidates = {
        directory / name, directory / boost::replace_all_copy(name, "\\", "/")};
      if (!fallback.empty())
        candidates.push_back(fallback / name);

      const auto existing =
        std::find_if(candidates.begin(), candidates.end(), [&](const auto &c) {
          return std::filesystem::exists(c, error);
        });
      const std::filesystem::path file = std::filesystem::absolute(
        existing == candidates.end() ? candidates[0] : *existing, error);

      // A link keeps its own name, since the extension tells the format.
      const std::filesystem::path parent =
        std::filesystem::weakly_canonical(file.parent_path(), error);
      found = error ? file : parent / file.filename();
    });
    broadcast(communicator, found);
    return found;
  }
} // namespace comoving
