#include <comoving/mesh/line_rule.h>

#include <deal.II/base/quadrature.h>
#include <deal.II/base/utilities.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <numeric>

namespace comoving
{
  namespace
  {
    /**
     * Along the lines, the least slope of a level must be this fraction of its
     * largest. Its zeros then form a graph, well away from any fold.
     */
    constexpr double least_slope_ratio = 0.3;

    /** Across the lines, a level may have several zeros: so many are sought. */
    constexpr unsigned int n_brackets = 4;

    /** The zero of @p f between two places where its signs differ. */
    double
    zero_between(const std::function<double(double)> &f,
                 const double                         left,
                 const double                         right,
                 const double                         left_value,
                 const double                         right_value)
    {
      // Near round-off, and far more than the usual six evaluations.
      constexpr double accuracy        = 1e-12;
      std::uintmax_t   most_iterations = 30;
      const auto [lower, upper]        = boost::math::tools::toms748_solve(
        f,
        left,
        right,
        left_value,
        right_value,
        [](const double a, const double b) { return b - a < accuracy; },
        most_iterations);
      return (lower + upper) / 2;
    }

    /** Builds a LineRule, one axis at a time. */
    template <int k>
    struct LineRuleBuilder
    {
      using Visitor = std::function<void(Point<k>, double)>;

      /** The level on the line through @p point along an axis. */
      std::function<double(double)>
      along(const unsigned int axis, Point<k> point) const
      {
        return [this, axis, point](const double coordinate) mutable {
          point[axis] = coordinate;
          return level(point);
        };
      }

      /**
       * Visits the points and weights of a rule over the first @p n_axes. It is
       * broken wherever the level is zero on one of the @p sides: faces or
       * edges of the cube, given by their coordinates along the other axes.
       */
      void
      visit_points(const unsigned int           n_axes,
                   const std::vector<Point<k>> &sides,
                   const Visitor               &visit) const
      {
        if (n_axes == 0)
          return visit({}, 1);

        const unsigned int axis = axes[n_axes - 1];
        const auto visit_line   = [&](Point<k> point, const double weight) {
          std::vector<double> breaks = {0, 1};
          for (const Point<k> &side : sides)
            add_zeros(along(axis, point + side), breaks);
          std::sort(breaks.begin(), breaks.end());

          for (unsigned int i = 1; i < breaks.size(); ++i)
            for (unsigned int q = 0; q < gauss.size(); ++q)
              {
                const double length = breaks[i] - breaks[i - 1];
                point[axis] = breaks[i - 1] + length * gauss.point(q)[0];
                visit(point, weight * length * gauss.weight(q));
              }
        };
        visit_points(n_axes - 1, ends_of(sides, axis), visit_line);
      }

      static std::vector<Point<k>>
      ends_of(const std::vector<Point<k>> &sides, const unsigned int axis)
      {
        std::vector<Point<k>> ends = sides;
        for (const Point<k> &side : sides)
          ends.push_back(side + Point<k>::unit_vector(axis));
        return ends;
      }

      static void
      add_zeros(const std::function<double(double)> &f,
                std::vector<double>                 &zeros)
      {
        double left = f(0);
        for (unsigned int i = 1; i <= n_brackets; ++i)
          {
            const double end   = double(i) / n_brackets;
            const double right = f(end);
            if ((left < 0 && right >= 0) || (left >= 0 && right < 0))
              zeros.push_back(
                zero_between(f, end - 1. / n_brackets, end, left, right));
            left = right;
          }
      }

      const typename LineRule<k>::Level &level;
      const Quadrature<1>               &gauss;

      /** The lines run along the last. */
      std::array<unsigned int, k> axes;
    };

    /** Given values on a lattice of 3^k points, their least rise along an axis,
     * or least fall as a negative number. Zero if they are not steady. */
    template <std::size_t size>
    double
    steady_slope(const std::array<double, size> &values,
                 const unsigned int              axis)
    {
      const unsigned int  stride = Utilities::pow(3U, axis);
      std::vector<double> rises;
      for (unsigned int i = 0; i < size; ++i)
        if (i / stride % 3 < 2)
          rises.push_back(values[i + stride] - values[i]);
      const auto [least, most] =
        std::minmax_element(rises.begin(), rises.end());
      if (*least > 0 && *least > least_slope_ratio * *most)
        return *least;
      return *most < 0 && *most < least_slope_ratio * *least ? *most : 0;
    }
  } // namespace

  template <int k>
  LineRule<k>
  LineRule<k>::whole(const Quadrature<1> &gauss)
  {
    LineRule rule;
    rule.lines.resize(Utilities::pow(gauss.size(), k - 1), {{}, 1, 1});
    for (unsigned int i = 0; i < rule.lines.size(); ++i)
      for (unsigned int d = 1, rest = i; d < k; ++d, rest /= gauss.size())
        {
          rule.lines[i].foot[d] = gauss.point(rest % gauss.size())[0];
          rule.lines[i].weight *= gauss.weight(rest % gauss.size());
        }
    return rule;
  }

  template <int k>
  std::optional<LineRule<k>>
  LineRule<k>::cut_by(const Level &level, const Quadrature<1> &gauss)
  {
    std::array<double, Utilities::pow(3, k)> values;
    for (unsigned int i = 0; i < values.size(); ++i)
      {
        Point<k> point;
        for (unsigned int d = 0, rest = i; d < k; ++d, rest /= 3)
          point[d] = (rest % 3) / 2.;
        values[i] = level(point);
        if (!std::isfinite(values[i]))
          return {};
      }

    // Between the samples, the level strays by less than it varies among them.
    const auto [least, most] =
      std::minmax_element(values.begin(), values.end());
    if (std::max(*least, -*most) > *most - *least)
      return whole(gauss);

    std::array<double, k> slopes;
    for (unsigned int d = 0; d < k; ++d)
      slopes[d] = steady_slope(values, d);
    LineRuleBuilder<k> builder{level, gauss, {}};
    std::iota(builder.axes.begin(), builder.axes.end(), 0);
    std::stable_sort(builder.axes.begin(),
                     builder.axes.end(),
                     [&](const unsigned int a, const unsigned int b) {
                       return std::abs(slopes[a]) < std::abs(slopes[b]);
                     });

    LineRule rule;
    rule.direction     = builder.axes.back();
    const double slope = slopes[rule.direction];
    if (slope == 0)
      return {};

    builder.visit_points(k - 1,
                         builder.ends_of({Point<k>()}, rule.direction),
                         [&](const Point<k> &foot, const double weight) {
                           const auto   f = builder.along(rule.direction, foot);
                           const double first = f(0);
                           const double last  = f(1);
                           double cut = (first > 0) == (slope > 0) ? 0 : 1;
                           if ((first < 0 && last > 0) ||
                               (first > 0 && last < 0))
                             cut = zero_between(f, 0, 1, first, last);
                           else if (first == 0)
                             cut = 0;
                           rule.lines.push_back({foot, weight, cut});
                         });
    return rule;
  }

  template <int k>
  double
  LineRule<k>::volume_before_cuts() const
  {
    double volume = 0;
    for (const Line &line : lines)
      volume += line.weight * line.cut;
    return volume;
  }

  template struct LineRule<1>;
  template struct LineRule<2>;
  template struct LineRule<3>;
} // namespace comoving
