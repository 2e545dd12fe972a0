#include <comoving/output/report/raster.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace comoving::report
{
  namespace
  {
    constexpr double unknown       = -std::numeric_limits<double>::infinity();
    constexpr int    raster_margin = 3;

    double
    cross(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
    {
      return a[0] * b[1] - a[1] * b[0];
    }
  } // namespace

  Raster::Raster(const Box &box, const double n_points)
    : spacing(std::max(std::sqrt(box.x.length() / n_points) *
                         std::sqrt(box.y.length()),
                       box.longest_side() / (3 * std::sqrt(n_points))))
  {
    if (!(spacing > 0))
      return;
    origin    = {box.x.lower - raster_margin * spacing,
                 box.y.lower - raster_margin * spacing};
    n_columns = std::lround(box.x.length() / spacing) + 2 * raster_margin + 1;
    n_rows    = std::lround(box.y.length() / spacing) + 2 * raster_margin + 1;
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
        first[d] = std::ceil(std::clamp(corner[d] + low - 1e-9, 0., size));
        last[d] =
          std::floor(std::clamp(corner[d] + high + 1e-9, -1., size - 1));
      }
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        {
          const Tensor<1, 2> offset = Point<2>(i, j) - corner;
          const double       s      = cross(offset, ac) / area,
                       t            = cross(ab, offset) / area;
          const double value =
            a.value + s * (b.value - a.value) + t * (c.value - a.value);
          if (std::min({s, t, 1 - s - t}) > -1e-9 && std::isfinite(value))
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
          const double far    = at(i + 2 * di, j + 2 * dj);
          const double weight = far == unknown ? 1e-3 : 1;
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

  /**
   * Walks along a contour with a point inside it, (i, j), on the left and its
   * neighbour outside, (i + di, j + dj), on the right.
   */
  Curve
  Raster::trace(int                i,
                int                j,
                const double       level,
                std::vector<bool> &is_traced) const
  {
    std::vector<Point<2>> points;
    for (int di = 1, dj = 0; di != 1 || !is_traced[j * n_columns + i];)
      {
        if (di == 1)
          is_traced[j * n_columns + i] = true;
        const double share =
          (at(i, j) - level) / (at(i, j) - at(i + di, j + dj));
        points.push_back(origin +
                         spacing * Point<2>(i + share * di, j + share * dj));

        const int ahead_i = -dj, ahead_j = di;
        if (at(i + ahead_i, j + ahead_j) < level)
          {
            di = ahead_i;
            dj = ahead_j;
            continue;
          }
        i += ahead_i;
        j += ahead_j;
        if (at(i + di, j + dj) >= level)
          {
            i += std::exchange(di, -ahead_i);
            j += std::exchange(dj, -ahead_j);
          }
      }
    points.push_back(points.front());
    return {simplify(points, 0.05 * spacing)};
  }

  Curves
  Raster::contours(const double level) const
  {
    Curves            curves;
    std::vector<bool> is_traced(values.size());
    for (int j = 0; j < n_rows; ++j)
      for (int i = 0; i < n_columns; ++i)
        if (values[j * n_columns + i] >= level && at(i + 1, j) < level &&
            !is_traced[j * n_columns + i])
          curves.push_back(trace(i, j, level, is_traced));
    return curves;
  }
} // namespace comoving::report
