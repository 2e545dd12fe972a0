#pragma once

#include <comoving/report/chart.h>

#include <string>
#include <vector>

namespace comoving::report
{
  /** Lines through data, whose size in SVG does not grow with their number. */
  class LinePlot
  {
  public:
    struct Scale
    {
      /** SVG markup. */
      std::string name;
      bool        is_logarithmic = false;
      bool        is_integer     = false;
    };

    LinePlot(Scale x, Scale y);

    /**
     * Leaves out the points that the scales cannot show. The @p name is markup
     * for the legend, and may be empty.
     */
    void
    add_series(const std::vector<Point<2>> &points,
               const std::string           &name = "");

    /**
     * On logarithmic scales, adds dashed lines of slope 1 and of the integer
     * slope nearest to that of the data.
     */
    void
    add_reference_slopes();

    bool
    is_empty() const;

    std::string
    to_svg() const;

  private:
    struct Series
    {
      std::vector<Point<2>> points;
      std::string           name;
    };

    Scale               x, y;
    std::vector<Series> data, references;
    Box<2>              box;
  };
} // namespace comoving::report
