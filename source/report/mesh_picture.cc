#include <comoving/base/format.h>
#include <comoving/report/colours.h>
#include <comoving/report/mesh_picture.h>
#include <comoving/report/svg.h>

#include <cmath>
#include <set>
#include <utility>

namespace comoving::report
{
  namespace
  {
    /** Bounds the page's size, also for a noisy field. */
    constexpr std::size_t max_bytes_of_bands = 500'000;

    /** Paints the bands over each other, from the lowest values up. */
    std::string
    colour_bands(const Raster                   &field,
                 const Range                    &range,
                 const std::vector<std::string> &fills,
                 const Chart                    &chart)
    {
      std::string bands;
      for (std::size_t i = 1; i < fills.size(); ++i)
        {
          const double level = range.lower + range.length() * i / fills.size();
          bands += svg::path(chart.path_data(field.contours(level)),
                             "fill=\"" + fills[i] + '"');
          if (bands.size() > max_bytes_of_bands)
            return colour_bands(field.coarsened(), range, fills, chart);
        }
      return bands;
    }

    /** Adds the colour bar, and returns what fills the domain. */
    std::string
    colour_field(Raster field, const std::string &domain, Chart &chart)
    {
      // An extreme that only just passes a round value gets no band of its own.
      constexpr double most_bands = 28, band_slack = 1e-3;

      const Range  values = field.range();
      const double step   = round_step(values.length() / most_bands);
      const double first  = std::floor(values.lower / step + band_slack);
      const double last   = std::ceil(values.upper / step - band_slack);
      const Range  range  = {first * step, last * step};

      std::vector<std::string> fills(std::lround(last - first));
      for (std::size_t i = 0; i < fills.size(); ++i)
        fills[i] = colours::ramp((i + 0.5) / fills.size());
      chart.add_colour_bar(Axis::linear(svg::italic("u"), range), fills);

      field.extend();
      return svg::path(domain, "fill=\"" + fills[0] + '"') +
             colour_bands(field, range, fills, chart);
    }

    /** A line drawn twice would look darker than its neighbours. */
    std::string
    distinct_lines(const Curves &lines, const Chart &chart)
    {
      std::set<std::pair<std::string, std::string>> drawn;
      std::string                                   data;
      for (const Curve &line : lines)
        {
          Assert(!line.points.empty(), ExcEmptyObject());
          const std::string a = svg::place(chart.to_pixel(line.points.front()));
          const std::string b = svg::place(chart.to_pixel(line.points.back()));
          if (a != b && drawn.insert(std::minmax(a, b)).second)
            data += chart.path_data(line);
        }
      return data;
    }
  } // namespace

  void
  add_fixed_boundary(const Curves &curves, Chart &chart)
  {
    chart.add_curves(
      curves, svg::stroke(colours::fixed_boundary, 1.2), "fixed boundary");
  }

  Figure
  draw_mesh(const MeshSample  &sample,
            const std::string &name,
            const std::string &subject)
  {
    Curves boundary = sample.moving_boundary;
    boundary.insert(boundary.end(),
                    sample.fixed_boundary.begin(),
                    sample.fixed_boundary.end());
    Chart chart = Chart::map(box_around(boundary), sample.plane);

    const std::string domain =
      chart.region_data(sample.n_phases > 1 ? sample.fixed_boundary : boundary);
    // The bands of a wider range would overflow.
    constexpr double widest_range = 1e300;

    const Range values      = sample.u.range();
    const bool  is_coloured = values.varies() && values.length() < widest_range;
    const std::string fill =
      is_coloured ? colour_field(sample.u, domain, chart) :
                    svg::path(domain, "fill=\"" + colours::plain_domain + '"');

    // The name keeps the identifiers of the pictures in one page apart.
    chart.add("<clipPath id=\"" + name + "-domain\">" +
              svg::path(domain, "clip-rule=\"evenodd\"") +
              "</clipPath>\n<g clip-path=\"url(#" + name +
              "-domain)\" fill-rule=\"evenodd\">\n" + fill +
              svg::path(distinct_lines(sample.lines, chart),
                        svg::stroke("#14202b",
                                    sample.lines.size() > 8000 ? 0.25 : 0.5) +
                          " stroke-opacity=\"0.65\"") +
              "</g>\n");
    chart.add_curves(sample.moving_boundary,
                     svg::stroke(colours::moving_boundary, 2),
                     "moving boundary");
    add_fixed_boundary(sample.fixed_boundary, chart);

    std::string caption = subject;
    if (is_coloured)
      caption += ", coloured by u";
    else if (!values.is_empty())
      caption += ", with u = " + brief(values.centre());
    caption += '.';
    if (sample.lines.empty())
      caption += " The cells are too many to draw.";
    else if (sample.n_levels_left_out > 0)
      caption += " Each cell drawn is " +
                 std::to_string(1UL << sample.n_levels_left_out) +
                 " cells of the mesh wide.";
    return {name, caption, chart.to_svg()};
  }
} // namespace comoving::report
