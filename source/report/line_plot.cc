#include <comoving/report/colours.h>
#include <comoving/report/line_plot.h>
#include <comoving/report/svg.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>

namespace comoving::report
{
  namespace
  {
    /** More markers would hide the line. */
    constexpr std::size_t max_marked_points = 30;

    Axis
    axis_for(const LinePlot::Scale &scale, Range range, const double margin)
    {
      if (scale.is_logarithmic)
        return Axis::logarithmic(scale.name, range);
      if (range.varies())
        range = {range.lower - margin * range.length(),
                 range.upper + margin * range.length()};
      return Axis::linear(
        scale.name, range, scale.is_integer ? std::min(7., range.length()) : 7);
    }

    /** Keeps the ends, the lowest and the highest point of each pixel column.
     */
    Curve
    envelope(const std::vector<Point<2>> &points, const Chart &chart)
    {
      const auto column = [&](const Point<2> &point) {
        return std::floor(chart.to_pixel(point)[0]);
      };
      Curve curve;
      for (auto first = points.begin(); first != points.end();)
        {
          const auto end =
            std::find_if(first + 1,
                         points.end(),
                         [&, start = column(*first)](const Point<2> &p) {
                           return column(p) != start;
                         });
          const auto [low, high] =
            std::minmax_element(first, end, [](const auto &a, const auto &b) {
              return a[1] < b[1];
            });
          for (const auto &kept : std::set{first, low, high, end - 1})
            curve.points.push_back(*kept);
          first = end;
        }
      return curve;
    }

    /** The shapes tell the lines apart in print. */
    std::string
    marker(const Point<2> &pixel, const std::size_t series)
    {
      static const char *const shapes[] = {"m-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0z",
                                           "m-2.8-2.8h5.6v5.6h-5.6z",
                                           "m0-4l3.7 6.5h-7.4z",
                                           "m0-4l4 4l-4 4l-4-4z",
                                           "m0 4l3.7-6.5h-7.4z"};
      return svg::path('M' + svg::place(pixel) +
                         shapes[series % std::size(shapes)],
                       "fill=\"" + colours::series(series) + '"');
    }
  } // namespace

  LinePlot::LinePlot(Scale x, Scale y)
    : x(std::move(x))
    , y(std::move(y))
  {}

  void
  LinePlot::add_series(const std::vector<Point<2>> &points,
                       const std::string           &name)
  {
    const auto can_show = [](const Scale &scale, const double value) {
      return std::abs(value) < Axis::largest_value &&
             (!scale.is_logarithmic || value > Axis::least_value);
    };
    Series series{{}, name};
    for (const Point<2> &point : points)
      if (can_show(x, point[0]) && can_show(y, point[1]))
        {
          series.points.push_back(point);
          box.include(point);
        }
    std::stable_sort(series.points.begin(),
                     series.points.end(),
                     [](const auto &a, const auto &b) { return a[0] < b[0]; });
    if (!series.points.empty())
      data.push_back(std::move(series));
  }

  void
  LinePlot::add_reference_slopes()
  {
    Assert(x.is_logarithmic && y.is_logarithmic,
           ExcMessage("A slope needs logarithmic scales."));
    if (!side_of(box, 0).varies())
      return;

    // A shorter series has no telling slope, and a steeper one is round-off.
    constexpr double least_ratio = 1.1, most_slope = 12;

    double steepest = 1;
    for (const Series &series : data)
      if (const Point<2> &a = series.points.front(), &b = series.points.back();
          b[0] > least_ratio * a[0])
        steepest =
          std::max(steepest, std::log(b[1] / a[1]) / std::log(b[0] / a[0]));

    // The lines start together, below the data at the coarse end.
    double height = box.upper[1];
    for (const Series &series : data)
      height = std::min(height, series.points.back()[1]);
    const Point<2> start(box.upper[0], height / 2);
    const double   widest  = std::pow(box.lower[0] / box.upper[0], 0.6);
    const double   deepest = std::min(box.lower[1] / start[1], 0.25);
    for (const long slope :
         std::set{1L, std::lround(std::min(steepest, most_slope))})
      {
        const double shrinkage =
          std::max(widest, std::pow(deepest, 1. / slope));
        const Point<2> end(start[0] * shrinkage,
                           start[1] * std::pow(shrinkage, slope));
        references.push_back({{end, start}, "slope " + std::to_string(slope)});
        box.include(start);
        box.include(end);
      }
  }

  bool
  LinePlot::is_empty() const
  {
    return data.empty();
  }

  std::string
  LinePlot::to_svg() const
  {
    Chart chart(axis_for(x, side_of(box, 0), 0),
                axis_for(y, side_of(box, 1), 0.05),
                400,
                260);
    chart.add_grid();
    for (std::size_t s = 0; s < data.size(); ++s)
      {
        const std::string line = svg::stroke(colours::series(s), 1.5);
        chart.add_curves({envelope(data[s].points, chart)}, line);

        std::string symbol = svg::path("M-12 0H12", line);
        if (data[s].points.size() <= max_marked_points)
          {
            for (const Point<2> &point : data[s].points)
              chart.add(marker(chart.to_pixel(point), s));
            symbol += marker({}, s);
          }
        if (!data[s].name.empty())
          chart.add_to_legend(symbol, data[s].name);
      }
    for (std::size_t r = 0; r < references.size(); ++r)
      chart.add_curves({Curve{references[r].points}},
                       svg::stroke(colours::frame, 1) + " stroke-dasharray=\"" +
                         (r == 0 ? "6 3" : "1.5 2.5") + '"',
                       references[r].name);
    return chart.to_svg();
  }
} // namespace comoving::report
