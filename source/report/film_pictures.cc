#include <comoving/base/format.h>
#include <comoving/report/colours.h>
#include <comoving/report/film_pictures.h>
#include <comoving/report/mesh_picture.h>
#include <comoving/report/scene.h>
#include <comoving/report/svg.h>

#include <algorithm>
#include <map>
#include <set>


namespace comoving::report
{
  namespace
  {
    /** The player's share of the page's 10 MB. */
    constexpr std::size_t max_bytes_of_animation = 4'500'000;

    /** The end of the ramp is too light for a line on white. */
    std::string
    colour_of_time(const double progress)
    {
      return colours::ramp(0.8 * progress);
    }

    std::string
    mark_of(const std::string &kind, const Point<2> &pixel)
    {
      static const std::map<std::string, std::string> outlines = {
        {"merge", "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z"},
        {"split", "m0-6l6 6l-6 6l-6-6z"},
        {"vanish", "m-4-4l8 8m0-8l-8 8"},
        {"attach", "m-5-4h10l-5 9z"},
        {"detach", "m-5 4h10l-5-9z"}};
      const auto outline = outlines.find(kind);
      return outline == outlines.end() ?
               "" :
               svg::path(
                 'M' + svg::place(pixel) + outline->second,
                 R"(class="event" fill="#fff" stroke="#000" stroke-width="1.5")");
    }
  } // namespace

  template <int dim>
  FilmPictures<dim>::FilmPictures(const Film<dim> &film,
                                  const Curves    &fixed,
                                  const Clock      clock)
    : frames(film.frames)
    , plane(film.plane)
    , clock(clock)
  {
    Assert(!frames.empty(), ExcEmptyObject());
    for (const Frame &frame : frames)
      {
        box.include(box_around(frame.outline));
        for (const Point<2> &tracer : frame.tracers)
          box.include(tracer);
      }

    const bool has_ends = !std::all_of(frames[0].outline.begin(),
                                       frames[0].outline.end(),
                                       std::mem_fn(&Curve::is_closed));

    // A distant wall would leave little room for what moves. One that the
    // boundary ends on is cut off instead.
    constexpr double most_widening = 1.6;
    const double     largest       = most_widening * longest_side(box);
    Curves           too_long;
    for (const Curve &curve : fixed)
      {
        Box<2> both = box;
        both.include(box_around({curve}));
        if (longest_side(both) <= largest)
          {
            fixed_boundary.push_back(curve);
            box = both;
          }
        else if (has_ends)
          too_long.push_back(curve);
      }

    // Just within the chart's frame.
    constexpr double   share_of_margin = 0.035;
    const Tensor<1, 2> margin =
      share_of_margin * longest_side(box) * Point<2>(1, 1);
    for (Curve &part :
         clipped(too_long, {box.lower - margin, box.upper + margin}))
      fixed_boundary.push_back(std::move(part));
  }

  template <int dim>
  double
  FilmPictures<dim>::reading(const Frame &frame) const
  {
    return clock == Clock::time ? frame.time : frame.step;
  }

  template <int dim>
  double
  FilmPictures<dim>::progress(const Frame &frame) const
  {
    const double duration = reading(frames.back()) - reading(frames.front());
    return duration > 0 ?
             (reading(frame) - reading(frames.front())) / duration :
             1;
  }

  template <int dim>
  Figure
  FilmPictures<dim>::evolution(const std::vector<Event> &events) const
  {
    std::set<const Frame *> shown = {&frames.front(), &frames.back()};
    for (int tenth = 1; tenth < 10; ++tenth)
      shown.insert(&*std::min_element(
        frames.begin(), frames.end(), [&](const Frame &a, const Frame &b) {
          return std::abs(10 * progress(a) - tenth) <
                 std::abs(10 * progress(b) - tenth);
        }));

    Chart chart = Chart::map(box, plane);
    for (const Frame *frame : shown)
      chart.add_curves(frame->outline,
                       svg::stroke(colour_of_time(progress(*frame)), 1.4));

    std::vector<std::string> fills(64);
    for (std::size_t i = 0; i < fills.size(); ++i)
      fills[i] = colour_of_time((i + 0.5) / fills.size());
    const Range span = {reading(frames.front()), reading(frames.back())};
    chart.add_colour_bar(
      clock == Clock::time ?
        Axis::linear(svg::italic("t"), span) :
        Axis::linear("step", span, std::min(7., span.length())),
      fills);
    add_fixed_boundary(fixed_boundary, chart);

    std::set<std::string> listed;
    for (const Event &event : events)
      {
        Point<dim> place;
        std::copy_n(event.place.begin(), dim, &place[0]);
        chart.add(mark_of(event.kind, chart.to_pixel(plane.project(place))));
        if (listed.insert(event.kind).second)
          chart.add_to_legend(mark_of(event.kind, {}), svg::escape(event.kind));
      }

    return {"evolution",
            "The moving boundary at successive " +
              std::string(clock == Clock::time ? "times" : "steps") +
              (dim == 3 ? ", cut at " + plane.equation() + '.' : "."),
            chart.to_svg()};
  }

  template <int dim>
  Figure
  FilmPictures<dim>::trajectories() const
  {
    Curves paths(frames.front().tracers.size());
    for (const Frame &frame : frames)
      {
        AssertDimension(frame.tracers.size(), paths.size());
        for (std::size_t i = 0; i < paths.size(); ++i)
          paths[i].points.push_back(frame.tracers[i]);
      }

    Chart chart = Chart::map(box, plane);
    chart.add_curves(paths, svg::stroke(colours::series(0), 0.9), "nodes");
    chart.add_curves(frames.front().outline,
                     svg::stroke(colours::faint, 1.2) +
                       " stroke-dasharray=\"5 3\"",
                     "first");
    chart.add_curves(frames.back().outline,
                     svg::stroke(colours::moving_boundary, 1.6),
                     "last");
    add_fixed_boundary(fixed_boundary, chart);
    return {"trajectories",
            "The paths of nodes of the moving boundary" +
              (dim == 3 ?
                 " that start near " + plane.equation() + ", projected on it." :
                 "."),
            chart.to_svg()};
  }

  template <int dim>
  std::string
  FilmPictures<dim>::animation() const
  {
    const auto groups = [&](const auto &draw) {
      std::vector<std::string> drawn;
      std::size_t              n_bytes = 0;
      for (const Frame &frame : frames)
        {
          drawn.push_back(
            "<g class=\"frame\" data-clock=\"" + brief(progress(frame), 9) +
            "\" data-label=\"" +
            (clock == Clock::time ? "t = " + brief(frame.time, 6) + ", " : "") +
            "step " + std::to_string(frame.step) +
            (&frame == &frames.back() ? "\">\n" : "\" display=\"none\">\n") +
            draw(frame) + "</g>\n");
          n_bytes += drawn.back().size();
        }

      const std::size_t stride = 1 + n_bytes / max_bytes_of_animation;
      std::string       elements;
      for (std::size_t i = 0; i + 1 < drawn.size(); i += stride)
        elements += drawn[i];
      return elements + drawn.back();
    };

    if constexpr (dim == 3)
      {
        std::vector<const Shell *> shells;
        shells.reserve(frames.size());
        for (const Frame &frame : frames)
          shells.push_back(&frame.shell);
        const Scene scene(shells);
        return scene.to_svg(
          groups([&](const Frame &frame) { return scene.draw(frame.shell); }));
      }
    else
      {
        Chart chart = Chart::map(box, plane);
        chart.add(groups([&](const Frame &frame) {
          // A fill would close an open curve by its chord.
          std::string closed, open;
          for (const Curve &curve : frame.outline)
            (curve.is_closed() ? closed : open) += chart.path_data(curve);
          return svg::path(closed,
                           "fill=\"#fbe3dc\" fill-rule=\"evenodd\" "
                           "stroke-width=\"2\" stroke=\"" +
                             colours::moving_boundary + '"') +
                 svg::path(open, svg::stroke(colours::moving_boundary, 2));
        }));
        chart.add_curves(frames.front().outline,
                         svg::stroke(colours::faint, 1) +
                           " stroke-dasharray=\"5 3\"",
                         "at the start");
        add_fixed_boundary(fixed_boundary, chart);
        return chart.to_svg();
      }
  }

  template class FilmPictures<2>;
  template class FilmPictures<3>;
} // namespace comoving::report
