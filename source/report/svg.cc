#include <comoving/input/text_file.h>
#include <comoving/report/svg.h>

#include <algorithm>
#include <cmath>

namespace comoving::report::svg
{
  namespace
  {
    constexpr int font_size = 13;
  }

  std::string
  escape(const std::string &plain)
  {
    std::string markup;
    for (const char c : as_utf8(plain))
      if (c == '&' || c == '<' || c == '>' || c == '"' || c == '\'')
        markup += "&#" + std::to_string(c) + ';';
      else
        markup += c >= 0 && c < ' ' && c != '\n' ? ' ' : c;
    return markup;
  }

  std::string
  length(const double pixels)
  {
    // Far outside any picture, and short to write.
    constexpr double farthest = 1e5;

    // Integer arithmetic is fast, and the same in every locale.
    const long hundredths =
      std::isnan(pixels) ?
        0 :
        std::lround(100 * std::clamp(pixels, -farthest, farthest));
    const long  size = std::abs(hundredths);
    std::string digits =
      (hundredths < 0 ? "-" : "") + std::to_string(size / 100);
    if (size % 100 != 0)
      (digits += '.') += static_cast<char>('0' + size / 10 % 10);
    if (size % 10 != 0)
      digits += static_cast<char>('0' + size % 10);
    return digits;
  }

  std::string
  place(const Point<2> &pixel)
  {
    return length(pixel[0]) + ' ' + length(pixel[1]);
  }

  std::string
  stroke(const std::string &colour, const double width)
  {
    return "fill=\"none\" stroke=\"" + colour + "\" stroke-width=\"" +
           length(width) + '"';
  }

  std::string
  path(const std::string &data, const std::string &attributes)
  {
    return data.empty() ? "" :
                          "<path d=\"" + data + "\" " + attributes + "/>\n";
  }

  std::string
  segment(const Point<2> &from, const Point<2> &to)
  {
    return 'M' + place(from) + 'L' + place(to);
  }

  std::string
  rectangle(const Point<2> &corner, const Point<2> &opposite)
  {
    return 'M' + place(corner) + 'H' + length(opposite[0]) + 'V' +
           length(opposite[1]) + 'H' + length(corner[0]) + 'Z';
  }

  std::string
  label(const Point<2>    &pixel,
        const std::string &markup,
        const std::string &anchor,
        const bool         is_upright)
  {
    Assert(anchor == "start" || anchor == "middle" || anchor == "end",
           ExcMessage("SVG has no such anchor."));
    // A single letter reads better unturned.
    const bool is_turned = is_upright && label_width(markup) > font_size;

    // Not every converter to PDF knows dominant-baseline.
    return "<text x=\"" + length(pixel[0]) + "\" y=\"" +
           length(pixel[1] + 0.35 * font_size) + "\" text-anchor=\"" + anchor +
           (is_turned ? "\" transform=\"rotate(-90 " + place(pixel) + ')' :
                        "") +
           "\">" + markup + "</text>\n";
  }

  double
  label_width(const std::string &markup)
  {
    unsigned int n_characters = 0;
    bool         in_tag       = false;
    for (const char c : markup)
      {
        n_characters += !in_tag && c != '<' && (c & 0xC0) != 0x80;
        in_tag = c == '<' || (in_tag && c != '>');
      }
    return 0.58 * font_size * n_characters;
  }

  std::string
  italic(const std::string &markup)
  {
    return "<tspan font-style=\"italic\">" + markup + "</tspan>";
  }

  std::string
  power_of_ten(const int exponent)
  {
    return std::string("10<tspan dy=\"-5\" font-size=\"10\">") +
           (exponent < 0 ? "−" : "") + std::to_string(std::abs(exponent)) +
           "</tspan>";
  }

  std::string
  document(const double width, const double height, const std::string &body)
  {
    const Point<2> size(std::ceil(width), std::ceil(height));
    return "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"" +
           length(size[0]) + "\" height=\"" + length(size[1]) +
           "\" viewBox=\"0 0 " + place(size) +
           "\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"" +
           std::to_string(font_size) + "\" stroke-linejoin=\"round\">\n" +
           path(rectangle({}, size), "fill=\"#fff\"") + body + "</svg>\n";
  }
} // namespace comoving::report::svg
