#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <string>

/** Pieces of SVG. Places are in pixels from the top left corner. */
namespace comoving::report::svg
{
  /** Makes plain text fit for an element or an attribute, in HTML too. */
  std::string
  escape(const std::string &plain);

  /** A length, to a hundredth of a pixel. */
  std::string
  length(double pixels);

  /** A place as path data spell it. */
  std::string
  place(const Point<2> &pixel);

  /** The attributes of a line without a fill. */
  std::string
  stroke(const std::string &colour, double width);

  /** Nothing, if the @p data are empty. */
  std::string
  path(const std::string &data, const std::string &attributes);

  /** The path data of a straight line. */
  std::string
  segment(const Point<2> &from, const Point<2> &to);

  /** The path data of a rectangle. */
  std::string
  rectangle(const Point<2> &corner, const Point<2> &opposite);

  /**
   * A line of @p markup, centred vertically. The @p anchor is "start",
   * "middle" or "end".
   */
  std::string
  label(const Point<2>    &pixel,
        const std::string &markup,
        const std::string &anchor,
        bool               is_upright = false);

  /** About how wide label() is. */
  double
  label_width(const std::string &markup);

  std::string
  italic(const std::string &markup);

  /** The markup of 10 to the given power. */
  std::string
  power_of_ten(int exponent);

  /** A whole picture on white. */
  std::string
  document(double width, double height, const std::string &body);
} // namespace comoving::report::svg
