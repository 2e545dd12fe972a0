#include <comoving/numerics/contours.h>
#include <comoving/output/pictures/raster.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace comoving::pictures
{
  namespace
  {
    constexpr double unknown = -std::numeric_limits<double>::infinity();

    /** The points beyond the box, over which extend() continues the values. */
    constexpr int raster_margin = 3;

    /** A thin domain gets at most this many times the points a side of a
     * square. */
    constexpr double most_elongation = 3;

    /** A point on an edge belongs to both triangles, however it is rounded. */
    constexpr double edge_slack = 1e-9;

    double
    cross(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
    {
      return a[0] * b[1] - a[1] * b[0];
    }
  } // namespace

  Raster::Raster(const Box<2> &box, const double n_points)
    : spacing(
        std::max(std::sqrt(side_of(box, 0).length() / n_points) *
                   std::sqrt(side_of(box, 1).length()),
                 longest_side(box) / (most_elongation * std::sqrt(n_points))))
  {
    Assert(n_points > 0, ExcZero());
    if (!(spacing > 0))
      return;
    origin = {box.lower[0] - raster_margin * spacing,
              box.lower[1] - raster_margin * spacing};
    n_columns =
      std::lround(side_of(box, 0).length() / spacing) + 2 * raster_margin + 1;
    n_rows =
      std::lround(side_of(box, 1).length() / spacing) + 2 * raster_margin + 1;
    values.assign(n_columns * n_rows, unknown);
  }

  double
  Raster::at(const int i, const int j) const
  {
    return i >= 0 && i < n_columns && j >= 0 && j < n_rows ?
             values[j * n_columns + i] :
             unknown;
  }

  void
  Raster::paint(const Sample &a, const Sample &b, const Sample &c)
  {
    if (values.empty())
      return;
    const Point<2> corner((a.point - origin) / spacing);
    const auto     ab   = (b.point - a.point) / spacing;
    const auto     ac   = (c.point - a.point) / spacing;
    const double   area = cross(ab, ac);
    if (!(std::abs(area) > 0))
      return;

    int first[2], last[2];
    for (unsigned int d = 0; d < 2; ++d)
      {
        const double size      = d == 0 ? n_columns : n_rows;
        const auto [low, high] = std::minmax({0., ab[d], ac[d]});
        first[d] =
          std::ceil(std::clamp(corner[d] + low - edge_slack, 0., size));
        last[d] =
          std::floor(std::clamp(corner[d] + high + edge_slack, -1., size - 1));
      }
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        {
          const Tensor<1, 2> offset = Point<2>(i, j) - corner;
          const double       s      = cross(offset, ac) / area,
                       t            = cross(ab, offset) / area;
          const double value =
            a.value + s * (b.value - a.value) + t * (c.value - a.value);
          if (std::min({s, t, 1 - s - t}) > -edge_slack && std::isfinite(value))
            values[j * n_columns + i] = value;
        }
  }

  double
  Raster::continuation(const int i, const int j) const
  {
    double sum = 0, total_weight = 0;
    for (const auto &[di, dj] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}})
      if (const double near = at(i + di, j + dj); near != unknown)
        {
          // A constant continuation counts only where there is no better.
          constexpr double last_resort = 1e-3;

          const double far    = at(i + 2 * di, j + 2 * dj);
          const double weight = far == unknown ? last_resort : 1;
          sum += weight * (far == unknown ? near : 2 * near - far);
          total_weight += weight;
        }
    return total_weight > 0 ? sum / total_weight : unknown;
  }

  void
  Raster::extend()
  {
    const Range known = range();
    for (int layer = 0; layer < raster_margin; ++layer)
      {
        std::vector<double> extended = values;
        for (int j = 0; j < n_rows; ++j)
          for (int i = 0; i < n_columns; ++i)
            if (at(i, j) == unknown)
              if (const double value = continuation(i, j); value != unknown)
                extended[j * n_columns + i] =
                  std::clamp(value, known.lower, known.upper);
        values = std::move(extended);
      }
  }

  Raster
  Raster::coarsened() const
  {
    Raster coarse;
    coarse.origin    = origin;
    coarse.spacing   = 2 * spacing;
    coarse.n_columns = (n_columns + 1) / 2;
    coarse.n_rows    = (n_rows + 1) / 2;
    for (int j = 0; j < n_rows; j += 2)
      for (int i = 0; i < n_columns; i += 2)
        coarse.values.push_back(at(i, j));
    return coarse;
  }

  Range
  Raster::range() const
  {
    Range result;
    for (const double value : values)
      result.include(value);
    return result;
  }

  Curves
  Raster::contours(const double level) const
  {
    AssertIsFinite(level);
    AssertDimension(values.size(), std::size_t(n_columns) * n_rows);
    using Node       = std::pair<int, int>;
    const auto value = [&](const Node &node) {
      return at(node.first, node.second);
    };
    const auto is_inside = [&](const Node &node) {
      return value(node) >= level;
    };

    // The squares around the raster close every contour.
    ContourTracer<Node> tracer;
    for (int j = -1; j < n_rows; ++j)
      for (int i = -1, n_left = 0; i < n_columns; ++i)
        {
          // Few squares are cut, which the nodes inside tell more quickly.
          const int n_right = is_inside({i + 1, j}) + is_inside({i + 1, j + 1});
          if ((std::exchange(n_left, n_right) + n_right) % 4 != 0)
            tracer.add(0,
                       tracer.cuts_around(
                         std::array<Node, 4>{
                           {{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}},
                         is_inside));
        }

    Curves curves;
    for (const auto &chain : tracer.take_chains())
      {
        std::vector<Point<2>> points;
        for (const auto &[in, out] : chain.cuts)
          {
            const double share = (value(in) - level) / (value(in) - value(out));
            points.push_back(
              origin +
              spacing * Point<2>(in.first + share * (out.first - in.first),
                                 in.second + share * (out.second - in.second)));
          }
        points.push_back(points.front());

        // In spacings: less than the raster's own error.
        constexpr double tolerance = 0.05;
        curves.push_back({simplify(points, tolerance * spacing)});
      }
    return curves;
  }
} // namespace comoving::pictures
