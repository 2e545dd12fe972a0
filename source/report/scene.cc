#include <comoving/report/colours.h>
#include <comoving/report/scene.h>
#include <comoving/report/svg.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace comoving::report
{
  namespace
  {
    /** We look from the side of low y, high x and high z. */
    constexpr double azimuth = -1.0, elevation = 0.42;

    /** The corner at which the three walls behind the scene meet. */
    constexpr unsigned int far_corner = 0b010;

    /** For each axis, the corner at which its labelled edge starts. */
    constexpr unsigned int axis_starts[3] = {0b000, 0b001, 0b000};

    /** Whether it has a rim, so that its back can be seen. */
    bool
    is_open(const Shell &shell)
    {
      std::map<std::pair<unsigned int, unsigned int>, int> balance;
      for (const auto &facet : shell.facets)
        for (unsigned int v = 0; v < 4; ++v)
          if (const unsigned int a = facet[v], b = facet[(v + 1) % 4]; a != b)
            balance[std::minmax(a, b)] += a < b ? 1 : -1;
      return std::any_of(balance.begin(), balance.end(), [](const auto &edge) {
        return edge.second != 0;
      });
    }
  } // namespace

  Scene::Scene(const std::vector<const Shell *> &shells)
    : to_right({-std::sin(azimuth), std::cos(azimuth), 0})
    , to_viewer({std::cos(elevation) * std::cos(azimuth),
                 std::cos(elevation) * std::sin(azimuth),
                 std::sin(elevation)})
  {
    to_top = cross_product_3d(to_viewer, to_right);

    Box<3> box;
    for (const Shell *shell : shells)
      for (const Point<3> &vertex : shell->vertices)
        box.include(vertex);
    const double longest = longest_side(box);
    for (unsigned int d = 0; d < 3; ++d)
      {
        const Range  side = side_of(box, d);
        const double half = 0.52 * std::max(side.length(), 0.45 * longest);
        axes[d]           = Axis::linear(svg::italic({"xyz"[d]}),
                               {side.centre() - half, side.centre() + half},
                               longest > 0 ? 11 * half / longest : 4);
      }

    Box<2> picture;
    for (unsigned int c = 0; c < 8; ++c)
      picture.include(to_pixel(corner(c)));
    scale               = 430 / longest_side(picture);
    const double margin = axes[2].label_width() + 40;
    shift = {margin - scale * picture.lower[0], 12 - scale * picture.lower[1]};
    size  = {scale * side_of(picture, 0).length() + margin + 14 +
               std::max(axes[1].label_width(), svg::label_width(axes[1].title)),
             scale * side_of(picture, 1).length() + 50};
  }

  Point<3>
  Scene::corner(const unsigned int index) const
  {
    AssertIndexRange(index, 8);
    Point<3> point;
    for (unsigned int d = 0; d < 3; ++d)
      point[d] =
        (index >> d & 1) != 0 ? axes[d].range.upper : axes[d].range.lower;
    return point;
  }

  Point<2>
  Scene::to_pixel(const Point<3> &point) const
  {
    const Tensor<1, 3> offset = point - corner(0);
    return shift + scale * Point<2>(offset * to_right, -(offset * to_top));
  }

  Tensor<1, 3>
  Scene::normal_of(const Shell &shell, const std::size_t facet) const
  {
    const auto diagonal = [&](const unsigned int v) {
      return scale * (shell.vertices[shell.facets[facet][v + 2]] -
                      shell.vertices[shell.facets[facet][v]]);
    };
    return cross_product_3d(diagonal(0), diagonal(1));
  }

  bool
  Scene::faces_viewer(const Shell &shell, const std::size_t facet) const
  {
    return normal_of(shell, facet) * to_viewer > 0;
  }

  std::vector<Tensor<1, 3>>
  Scene::shading_normals(const Shell &shell) const
  {
    std::vector<Tensor<1, 3>> normals(shell.facets.size());
    for (std::size_t f = 0; f < normals.size(); ++f)
      normals[f] = normal_of(shell, f);
    if (shell.facets_per_side > 0)
      return normals;

    // Merging leaves slivers, whose own normals point anywhere.
    std::vector<Tensor<1, 3>> at_vertices(shell.vertices.size());
    for (std::size_t f = 0; f < normals.size(); ++f)
      for (const unsigned int v : shell.facets[f])
        at_vertices[v] += normals[f];
    for (std::size_t f = 0; f < normals.size(); ++f)
      for (const unsigned int v : shell.facets[f])
        normals[f] += at_vertices[v];
    return normals;
  }

  std::string
  Scene::draw_facet(const Shell        &shell,
                    const std::size_t   facet,
                    const Tensor<1, 3> &normal) const
  {
    const Tensor<1, 3> light =
      0.74 * to_viewer + 0.52 * to_top - 0.42 * to_right;
    const double      incidence = 0.5 + 0.5 * (normal * light) / normal.norm();
    const std::string colour    = colours::shade(std::pow(incidence, 3));

    std::string data;
    for (const unsigned int v : shell.facets[facet])
      data +=
        (data.empty() ? 'M' : ' ') + svg::place(to_pixel(shell.vertices[v]));
    // The stroke is a face's edge, or closes the seams of anti-aliasing.
    return svg::path(
      data + 'Z',
      "fill=\"" + colour +
        (shell.facets_per_side == 1 ? "\"" : "\" stroke=\"" + colour + '"'));
  }

  std::string
  Scene::draw_face_edges(const Shell      &shell,
                         const std::size_t first_facet,
                         const bool        shows_back) const
  {
    const unsigned int n = shell.facets_per_side;
    std::string        data;
    for (unsigned int side = 0; side < 4; ++side)
      {
        bool is_drawing = false;
        for (unsigned int k = 0; k < n; ++k)
          {
            const unsigned int around[] = {
              k, k * n + n - 1, n * n - 1 - k, (n - 1 - k) * n};
            const std::size_t index = first_facet + around[side];
            const auto        end   = [&](const unsigned int v) {
              return svg::place(
                to_pixel(shell.vertices[shell.facets[index][v % 4]]));
            };
            const bool is_visible = shows_back || faces_viewer(shell, index);
            if (is_visible)
              data += (is_drawing ? "" : 'M' + end(side)) + 'L' + end(side + 1);
            is_drawing = is_visible;
          }
      }
    return svg::path(data, "");
  }

  std::string
  Scene::draw(const Shell &shell) const
  {
    // Whole faces are painted from back to front, each with its edges on top.
    const std::size_t n_per_face =
      std::max(1U, shell.facets_per_side * shell.facets_per_side);
    Assert(shell.facets.size() % n_per_face == 0,
           ExcMessage("A face lacks facets."));
    std::vector<std::pair<double, std::size_t>> depths;
    for (std::size_t first = 0; first < shell.facets.size();
         first += n_per_face)
      {
        double depth = 0;
        for (std::size_t f = first; f < first + n_per_face; ++f)
          for (const unsigned int v : shell.facets[f])
            depth += (shell.vertices[v] - corner(0)) * to_viewer;
        depths.emplace_back(depth, first);
      }
    std::sort(depths.begin(), depths.end());
    const std::vector<Tensor<1, 3>> normals    = shading_normals(shell);
    const bool                      shows_back = is_open(shell);


    std::string elements =
      "<g fill=\"none\" stroke=\"#4a140f\" stroke-width=\"0.6\">\n";
    for (const auto &[depth, first] : depths)
      {
        for (std::size_t f = first; f < first + n_per_face; ++f)
          if (faces_viewer(shell, f))
            elements += draw_facet(shell, f, normals[f]);
          else if (shows_back)
            elements += draw_facet(shell, f, -normals[f]);

        if (n_per_face > 1)
          elements += draw_face_edges(shell, first, shows_back);
      }
    return elements + "</g>\n";
  }

  std::string
  Scene::draw_walls() const
  {
    std::string walls, lines;
    for (unsigned int d = 0; d < 3; ++d)
      {
        const unsigned int a = 1U << (d + 1) % 3, b = 1U << (d + 2) % 3;
        for (const unsigned int flip : {0U, a, a | b, b})
          walls += (flip == 0 ? 'M' : 'L') +
                   svg::place(to_pixel(corner(far_corner ^ flip)));
        walls += 'Z';

        for (const Axis::Tick &tick : axes[d].ticks)
          for (const unsigned int flip : {a, 0U, b})
            {
              Point<3> point = corner(far_corner ^ flip);
              point[d]       = tick.value;
              lines += (flip == a ? 'M' : 'L') + svg::place(to_pixel(point));
            }
      }
    return svg::path(walls, "fill=\"#f8f8f8\" stroke=\"#cfcfcf\"") +
           svg::path(lines, svg::stroke(colours::grid, 0.7));
  }

  std::string
  Scene::draw_axis(const unsigned int d) const
  {
    AssertIndexRange(d, 3);
    const Point<2> outwards[3] = {{-0.5, 0.87}, {0.9, 0.44}, {-1., 0.}};
    const char    *anchors[3]  = {"middle", "start", "end"};

    const Point<2> start = to_pixel(corner(axis_starts[d]));
    const Point<2> end   = to_pixel(corner(axis_starts[d] | 1U << d));
    std::string    lines = svg::segment(start, end);
    std::string    labels;
    for (const Axis::Tick &tick : axes[d].ticks)
      {
        const Point<2> foot =
          start + axes[d].fraction(tick.value) * (end - start);
        lines += svg::segment(foot, foot + 5 * outwards[d]);
        labels += svg::label(
          foot + (d == 0 ? 17 : 9) * outwards[d], tick.label, anchors[d]);
      }
    const double distance =
      d == 0 ? 44 : axes[d].label_width() + (d == 1 ? 32 : 24);
    return svg::path(lines, svg::stroke(colours::frame, 0.8)) + labels +
           svg::label((start + end) / 2 + distance * outwards[d],
                      axes[d].title,
                      d == 1 ? "start" : "middle",
                      d == 2);
  }

  std::string
  Scene::to_svg(const std::string &elements) const
  {
    return svg::document(size[0],
                         size[1],
                         draw_walls() + draw_axis(0) + draw_axis(1) +
                           draw_axis(2) + elements);
  }
} // namespace comoving::report
