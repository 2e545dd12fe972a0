#include <comoving/mesh/line_rule.h>
#include <comoving/numerics/unit_cell.h>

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
     * A level is steady if its least rise between samples is this fraction of
     * its largest. Above a third, a parabola has no extremum among them.
     */
    constexpr double least_slope_ratio = 0.35;

    /** Relative to its variation in the cube, a level this small is zero. */
    constexpr double noise_of_level = 1e-9;

    /** The zero of @p f in the unit interval, given its values at the ends. */
    double
    zero_between(const std::function<double(double)> &f,
                 const double                         first,
                 const double                         last)
    {
      Assert(!(first * last > 0), ExcMessage("The ends must differ in sign."));

      // Near round-off, and far more than the usual six evaluations.
      constexpr double accuracy        = 1e-12;
      std::uintmax_t   most_iterations = 30;
      const auto [lower, upper]        = boost::math::tools::toms748_solve(
        f,
        0.,
        1.,
        first,
        last,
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
            {
              const auto f = along(axis, point + side);
              if (const double first = f(0), last = f(1); first * last < 0)
                breaks.push_back(zero_between(f, first, last));
            }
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

      const typename LineRule<k>::Level &level;
      const Quadrature<1>               &gauss;

      /** The lines run along the last. */
      std::array<unsigned int, k> axes;
    };

    /**
     * A level at 3^k points of the cube. A side of the cube is given by its
     * first point, and spans the first so many of some axes.
     */
    template <int k>
    class LevelLattice
    {
    public:
      using Axes = std::array<unsigned int, k>;

      explicit LevelLattice(const typename LineRule<k>::Level &level)
      {
        static const auto points = lattice_points<k>({0, 0.5, 1});
        std::transform(
          points.begin(), points.end(), values.begin(), std::cref(level));
        const auto [least, most] =
          std::minmax_element(values.begin(), values.end());
        noise = noise_of_level * (*most - *least);
      }

      bool
      is_finite() const
      {
        return std::isfinite(std::accumulate(values.begin(), values.end(), 0.));
      }

      /** From one face to the other, through the centre. */
      double
      rise(const unsigned int axis) const
      {
        return values[values.size() / 2 + stride(axis)] -
               values[values.size() / 2 - stride(axis)];
      }

      /** Between samples, a level strays by less than it varies among them. */
      bool
      keeps_its_sign(const Axes        &axes,
                     const unsigned int n_axes,
                     const unsigned int first) const
      {
        double least = values[first];
        double most  = least;
        for (const unsigned int i : side(axes, n_axes, first))
          {
            least = std::min(least, values[i]);
            most  = std::max(most, values[i]);
          }
        return std::max(least, -most) + noise >= most - least;
      }

      /**
       * Whether the zeros on a side are a graph over its other axes, and so on
       * for the sides at both ends. Then no line can miss any of them.
       */
      bool
      has_graph(const Axes        &axes,
                const unsigned int n_axes,
                const unsigned int first) const
      {
        if (n_axes == 0 || keeps_its_sign(axes, n_axes, first))
          return true;
        const unsigned int  step = stride(axes[n_axes - 1]);
        std::vector<double> rises;
        for (const unsigned int i : side(axes, n_axes - 1, first))
          for (const unsigned int j : {i, i + step})
            rises.push_back(values[j + step] - values[j]);
        const auto [least, most] =
          std::minmax_element(rises.begin(), rises.end());
        return (*least > least_slope_ratio * *most ||
                *most < least_slope_ratio * *least) &&
               has_graph(axes, n_axes - 1, first) &&
               has_graph(axes, n_axes - 1, first + 2 * step);
      }

    private:
      static unsigned int
      stride(const unsigned int axis)
      {
        return Utilities::pow(3U, axis);
      }

      static std::vector<unsigned int>
      side(const Axes        &axes,
           const unsigned int n_axes,
           const unsigned int first)
      {
        std::vector<unsigned int> points(stride(n_axes), first);
        for (unsigned int i = 0; i < points.size(); ++i)
          for (unsigned int a = 0; a < n_axes; ++a)
            points[i] += i / stride(a) % 3 * stride(axes[a]);
        return points;
      }

      std::array<double, Utilities::pow(3, k)> values;
      double                                   noise;
    };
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
    const LevelLattice<k> lattice(level);
    LineRuleBuilder<k>    builder{level, gauss, {}};
    auto                 &axes = builder.axes;
    std::iota(axes.begin(), axes.end(), 0);
    if (!lattice.is_finite())
      return {};
    if (lattice.keeps_its_sign(axes, k, 0))
      return whole(gauss);

    // The steepest axis is the first choice for the lines.
    const auto is_flatter = [&](const unsigned int a, const unsigned int b) {
      return std::pair(std::abs(lattice.rise(a)), a) <
             std::pair(std::abs(lattice.rise(b)), b);
    };
    std::sort(axes.begin(), axes.end(), is_flatter);
    while (!lattice.has_graph(axes, k, 0))
      if (!std::next_permutation(axes.begin(), axes.end(), is_flatter))
        return {};

    LineRule rule;
    rule.direction = axes.back();
    builder.visit_points(k - 1,
                         builder.ends_of({Point<k>()}, rule.direction),
                         [&](const Point<k> &foot, const double weight) {
                           const auto   f = builder.along(rule.direction, foot);
                           const double first = f(0);
                           const double last  = f(1);
                           double       cut =
                             std::abs(first) < std::abs(last) ? 0 : 1;
                           if (first * last < 0)
                             cut = zero_between(f, first, last);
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
