#pragma once

#include <comoving/report/axis.h>

#include <string>
#include <vector>

namespace comoving::report
{
  /** A picture with two axes, a legend below and a colour bar to the right. */
  class Chart
  {
  public:
    /** The size is that of the area between the axes. */
    Chart(Axis x, Axis y, double width, double height);

    /** Shows @p box in @p plane, with equal scales on both axes. */
    static Chart
    map(const Box<2> &box, const Plane &plane);

    Point<2>
    to_pixel(const Point<2> &point) const;

    std::string
    path_data(const Curve &curve) const;

    std::string
    path_data(const Curves &curves) const;

    /** For a fill: each open curve goes on with the one that starts nearest. */
    std::string
    region_data(const Curves &boundary) const;

    /** Puts SVG elements on top of those added before. */
    void
    add(const std::string &elements);

    /** Draws faint lines at the ticks. */
    void
    add_grid();

    /** The @p symbol is SVG within 12 pixels of the origin. */
    void
    add_to_legend(const std::string &symbol, const std::string &markup);

    /** Draws the curves, and lists them in the legend under any @p name. */
    void
    add_curves(const Curves      &curves,
               const std::string &attributes,
               const std::string &name = "");

    /** The colours fill equal parts of @p scale, from the bottom up. */
    void
    add_colour_bar(const Axis &scale, const std::vector<std::string> &colours);

    std::string
    to_svg() const;

  private:
    std::string
    axes() const;

    Axis   x, y;
    double left, right, top, bottom;
    double total_width;

    std::string body;
    std::string legend;
    Point<2>    legend_end;
  };
} // namespace comoving::report
