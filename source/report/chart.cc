#include <comoving/report/chart.h>
#include <comoving/report/colours.h>
#include <comoving/report/svg.h>

#include <algorithm>
#include <list>
#include <utility>

namespace comoving::report
{
  namespace
  {
    constexpr double tick_length = 5;
    constexpr double line_height = 19;

    double
    length_of(const Axis::Tick &tick)
    {
      return tick.label.empty() ? tick_length / 2 : tick_length;
    }
  } // namespace

  Chart::Chart(Axis         x_axis,
               Axis         y_axis,
               const double width,
               const double height)
    : x(std::move(x_axis))
    , y(std::move(y_axis))
    , left(std::ceil(std::max(y.label_width(), 28.)) + 38)
    , right(left + width)
    , top(12)
    , bottom(top + height)
    , total_width(right + std::max(x.label_width() / 2, 14.))
    , legend_end(left, bottom + 44 + line_height / 2)
  {}

  Chart
  Chart::map(const Box<2> &box, const Plane &plane)
  {
    const double longest = longest_side(box) > 0 ? longest_side(box) : 1;
    const double scale   = 420 / (1.08 * longest);

    const auto extent = [&](const Range &range) {
      return std::max(range.length() + 0.08 * longest, 0.4 * longest);
    };
    const auto axis = [&](const Range &range, const unsigned int d) {
      const double half = extent(range) / 2;
      return Axis::linear(svg::italic({"xyz"[plane.direction(d)]}),
                          {range.centre() - half, range.centre() + half},
                          scale * extent(range) / 50);
    };
    return {axis(side_of(box, 0), 0),
            axis(side_of(box, 1), 1),
            scale * extent(side_of(box, 0)),
            scale * extent(side_of(box, 1))};
  }

  Point<2>
  Chart::to_pixel(const Point<2> &point) const
  {
    return {left + (right - left) * x.fraction(point[0]),
            bottom - (bottom - top) * y.fraction(point[1])};
  }

  std::string
  Chart::path_data(const Curve &curve) const
  {
    if (curve.points.size() < 2)
      return "";
    Assert(!curve.is_cubic || curve.points.size() % 3 == 1,
           ExcMessage("A cubic lacks points."));
    const auto pixel = [&](const std::size_t i) {
      return to_pixel(curve.points[i]);
    };

    std::string data = 'M' + svg::place(pixel(0));
    if (curve.is_cubic)
      for (std::size_t i = 0; i + 3 < curve.points.size(); i += 3)
        {
          // Bézier's control points, from the values at 0, 1/3, 2/3 and 1.
          const Point<2> a = pixel(i), b = pixel(i + 1), c = pixel(i + 2),
                         d = pixel(i + 3);
          data += 'C' + svg::place((-5 * a + 18 * b + -9 * c + 2 * d) / 6) +
                  ' ' + svg::place((2 * a + -9 * b + 18 * c + -5 * d) / 6) +
                  ' ' + svg::place(d);
        }
    else
      for (std::size_t i = 1; i < curve.points.size(); ++i)
        data += 'L' + svg::place(pixel(i));
    return curve.is_closed() ? data + 'Z' : data;
  }

  std::string
  Chart::path_data(const Curves &curves) const
  {
    std::string data;
    for (const Curve &curve : curves)
      data += path_data(curve);
    return data;
  }

  std::string
  Chart::region_data(const Curves &boundary) const
  {
    std::string              data;
    std::list<const Curve *> arcs;
    for (const Curve &curve : boundary)
      if (curve.is_closed())
        data += path_data(curve);
      else if (curve.points.size() > 1)
        arcs.push_back(&curve);

    // The first arc of a loop stays in the list until the loop is back at it.
    while (!arcs.empty())
      {
        const Curve *arc = arcs.front();
        data += path_data(*arc);
        while (true)
          {
            const auto next = std::min_element(
              arcs.begin(), arcs.end(), [&](const Curve *a, const Curve *b) {
                return arc->points.back().distance(a->points.front()) <
                       arc->points.back().distance(b->points.front());
              });
            if (next == arcs.begin())
              break;
            arc = *next;
            arcs.erase(next);
            data += 'L' + path_data(*arc).substr(1);
          }
        arcs.pop_front();
      }
    return data;
  }

  void
  Chart::add(const std::string &elements)
  {
    body += elements;
  }

  void
  Chart::add_grid()
  {
    std::string lines;
    for (const Axis::Tick &tick : x.ticks)
      if (!tick.label.empty())
        lines += path_data(
          Curve{{{tick.value, y.range.lower}, {tick.value, y.range.upper}}});
    for (const Axis::Tick &tick : y.ticks)
      if (!tick.label.empty())
        lines += path_data(
          Curve{{{x.range.lower, tick.value}, {x.range.upper, tick.value}}});
    add(svg::path(lines, svg::stroke(colours::grid, 0.7)));
  }

  void
  Chart::add_to_legend(const std::string &symbol, const std::string &markup)
  {
    const double width = 30 + svg::label_width(markup);
    if (legend_end[0] > left && legend_end[0] + width > total_width)
      legend_end = {left, legend_end[1] + line_height};
    legend += "<g transform=\"translate(" +
              svg::place(legend_end + Point<2>(12, 0)) + ")\">" + symbol +
              svg::label({17, 0}, markup, "start") + "</g>\n";
    total_width = std::max(total_width, legend_end[0] + width);
    legend_end[0] += width + 10;
  }

  void
  Chart::add_curves(const Curves      &curves,
                    const std::string &attributes,
                    const std::string &name)
  {
    add(svg::path(path_data(curves), attributes));
    if (!curves.empty() && !name.empty())
      add_to_legend(svg::path("M-12 0H12", attributes), name);
  }

  void
  Chart::add_colour_bar(const Axis                     &scale,
                        const std::vector<std::string> &fills)
  {
    Assert(!fills.empty(), ExcEmptyObject());
    const double start = right + 14, end = start + 14;
    const auto   level = [&](const double fraction) {
      return bottom - (bottom - top) * fraction;
    };
    // Each colour reaches under the next, so that no seam shows.
    for (std::size_t i = 0; i < fills.size(); ++i)
      add(svg::path(
        svg::rectangle({start, level(1. * i / fills.size())}, {end, top}),
        "fill=\"" + fills[i] + '"'));

    std::string lines = svg::rectangle({start, bottom}, {end, top});
    for (const Axis::Tick &tick : scale.ticks)
      {
        const double height = level(scale.fraction(tick.value));
        lines += svg::segment({end, height}, {end + length_of(tick), height});
        add(svg::label({end + 8, height}, tick.label, "start"));
      }
    add(svg::path(lines, svg::stroke(colours::frame, 0.8)));

    const double title = end + scale.label_width() + 22;
    add(svg::label({title, level(0.5)}, scale.title, "middle", true));
    total_width = std::max(total_width, title + 12);
  }

  std::string
  Chart::axes() const
  {
    std::string lines = svg::rectangle({left, top}, {right, bottom});
    std::string labels =
      svg::label({(left + right) / 2, bottom + 34}, x.title, "middle") +
      svg::label({15, (top + bottom) / 2}, y.title, "middle", true);
    for (const Axis::Tick &tick : x.ticks)
      {
        const double place = to_pixel({tick.value, y.range.lower})[0];
        lines +=
          svg::segment({place, bottom}, {place, bottom + length_of(tick)});
        if (!tick.label.empty())
          labels += svg::label({place, bottom + 16}, tick.label, "middle");
      }
    for (const Axis::Tick &tick : y.ticks)
      {
        const double place = to_pixel({x.range.lower, tick.value})[1];
        lines += svg::segment({left, place}, {left - length_of(tick), place});
        if (!tick.label.empty())
          labels += svg::label({left - 8, place}, tick.label, "end");
      }
    return svg::path(lines, svg::stroke(colours::frame, 0.8)) + labels;
  }

  std::string
  Chart::to_svg() const
  {
    return svg::document(total_width,
                         legend.empty() ? bottom + 46 : legend_end[1] + 12,
                         body + axes() + legend);
  }
} // namespace comoving::report
