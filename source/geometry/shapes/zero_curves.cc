#include <comoving/base/format.h>
#include <comoving/geometry/planar/polyline.h>
#include <comoving/geometry/roots.h>
#include <comoving/geometry/shapes/zero_set.h>

#include <map>

namespace comoving::ZeroSet
{
  namespace
  {
    using Rectangle = BoxTree<2>::Box;

    /** An edge of a grid, from a node inside the shape to one outside. */
    using Cut = std::pair<unsigned int, unsigned int>;

    /** The signs of a function on a grid. */
    class SignGrid
    {
    public:
      SignGrid(const Field<2> &f, const Rectangle &box, const unsigned int n)
        : box(box)
        , n(n)
        , spacing((box.upper - box.lower) / (n - 1))
        , is_inside(n * n)
      {
        for (unsigned int k = 0; k < n * n; ++k)
          if (f(point(k)) < 0)
            {
              is_inside[k] = true;
              inside_points.push_back(point(k));
              if (k < n || k >= n * (n - 1) || k % n == 0 || k % n == n - 1)
                leak = point(k);
            }
      }

      Point<2>
      point(const unsigned int k) const
      {
        const unsigned int row = k / n;
        return box.lower + Point<2>(k % n * spacing[0], row * spacing[1]);
      }

      /** Grows @p bounds around the inside points that they miss. */
      void
      extend(std::optional<Rectangle> &bounds) const
      {
        const std::optional<Rectangle> known = bounds;
        for (const Point<2> &x : inside_points)
          if (!known || known->cost(x) > 0)
            {
              const Rectangle around(x - 2.137 * spacing, x + 2.291 * spacing);
              bounds = bounds.value_or(around);
              bounds->merge(around);
            }
      }

      /** Marching squares: closed chains of grid edges that the curves cut. */
      std::vector<std::vector<Cut>>
      chains(const Field<2> &f) const
      {
        std::map<Cut, Cut> next;
        for (unsigned int k = 0; k + n + 1 < n * n; ++k)
          for (unsigned int e = 0; e < 4 && k % n != n - 1; ++e)
            {
              const unsigned int around[4] = {k, k + 1, k + n + 1, k + n};
              const auto         node      = [&](const unsigned int i) {
                return around[(e + i) % 4];
              };
              if (!is_inside[node(0)] || is_inside[node(1)])
                continue;
              unsigned int i = 1;
              if (!is_inside[node(2)] ||
                  (!is_inside[node(3)] && !(f(point(k) + spacing / 2) < 0)))
                i = is_inside[node(3)] ? 2 : 3;
              next[{node(0), node(1)}] = {node(i + 1), node(i)};
            }

        std::vector<std::vector<Cut>> result;
        while (!next.empty())
          {
            result.emplace_back();
            for (auto link = next.begin(); link != next.end();)
              {
                result.back().push_back(link->first);
                const Cut following = link->second;
                next.erase(link);
                link = next.find(following);
              }
          }
        return result;
      }

      /**
       * Whether a chain encloses only the tip of a spike that is thinner than
       * the grid, and so belongs to another curve.
       */
      bool
      is_fragment(const Field<2> &f, const std::vector<Cut> &chain) const
      {
        const auto is_own = [&](const Point<2> &x) {
          return std::any_of(chain.begin(), chain.end(), [&](const Cut &cut) {
            return point(cut.first) == x;
          });
        };
        const auto is_joined = [&](const Point<2> &a, const Point<2> &b) {
          for (unsigned int i = 1; i < 64; ++i)
            if (!(f(a + i / 64. * (b - a)) < 0))
              return false;
          return true;
        };

        // A fragment is one node thick: it has no nodes but those at its cuts.
        for (const Cut &cut : chain)
          for (const unsigned int k :
               {cut.first - 1, cut.first + 1, cut.first - n, cut.first + n})
            if (is_inside[k] && !is_own(point(k)))
              return false;
        for (const Cut &cut : chain)
          for (const Point<2> &x : inside_points)
            if (x.distance(point(cut.first)) < 16 * spacing.norm() &&
                !is_own(x) && is_joined(point(cut.first), x))
              return true;
        return false;
      }

      Rectangle             box;
      unsigned int          n;
      Tensor<1, 2>          spacing;
      std::vector<bool>     is_inside;
      std::vector<Point<2>> inside_points;

      /** A point on the rim of the grid that is inside. */
      std::optional<Point<2>> leak;
    };

    [[noreturn]] void
    refuse_open_curve(const Field<2>                &f,
                      const Point<2>                &guess,
                      const std::optional<Point<2>> &leak)
    {
      if (leak)
        throw f.error("The expression has no closed zero curve: it is negative "
                      "all the way out to " +
                      brief(*leak) +
                      ". It must be negative inside the shape and positive "
                      "outside.");
      checked_value(f, guess);
      throw f.error(
        "The expression has no closed zero curve: no place was found "
        "where it is negative. It must be negative inside the shape; "
        "if it is, set Center to a point there.");
    }

    /** A fine grid that just covers the shape. */
    SignGrid
    grid_around_shape(const Field<2> &f, const Point<2> &guess)
    {
      const Point<2> start = walk_inside(f, guess);
      const double   unit  = length_scale(f, start);

      // Look at every scale, and trust those whose rim is outside.
      std::optional<Rectangle> seen, bounds;
      std::optional<Point<2>>  leak;
      for (int exponent = -2; exponent <= 14; ++exponent)
        {
          const Point<2> reach =
            std::ldexp(unit, exponent) * Point<2>(1.03, 1.07);
          const SignGrid grid(
            f, {Point<2>(start - reach), start + 1.013 * reach}, 56);
          grid.extend(seen);
          if (grid.leak)
            leak = grid.leak;
          else
            bounds = seen;
        }

      // Close in on the shape, and back off if it reaches the rim.
      for (unsigned int round = 0; round < 12 && bounds; ++round)
        {
          const double width = bounds->lower.distance(bounds->upper);
          SignGrid     grid(f, *bounds, 300);
          if (grid.leak)
            {
              leak                     = grid.leak;
              const Tensor<1, 2> extra = (bounds->upper - bounds->lower) / 2;
              bounds->merge({bounds->lower - extra, bounds->upper + extra});
              continue;
            }
          bounds.reset();
          grid.extend(bounds);
          if (bounds && bounds->lower.distance(bounds->upper) > 0.6 * width)
            return grid;
        }
      refuse_open_curve(f, guess, leak);
    }

    /** The zero across the segment from @p a to @p b, at the share @p u. */
    std::optional<Point<2>>
    zero_across(const Field<2> &f,
                const Point<2> &a,
                const Point<2> &b,
                const double    u)
    {
      // The offset is counted in a unit in which round-off is that of 1.
      const Point<2>     x       = a + u * (b - a);
      const double       unit    = 1 + 0.1 * x.norm() / a.distance(b);
      const Tensor<1, 2> outward = unit * left_of(a - b);
      const auto         offset  = rising_root_near(
        [&](const double s) { return checked_value(f, x + s * outward); },
        0,
        0.01 / unit,
        8 / unit);
      if (!offset)
        return {};
      return x + *offset * outward;
    }

    /** The curve through zeros that have the inside to their left. */
    std::optional<Curve>
    curve_through(const Field<2> &f, std::vector<CurveSample> zeros)
    {
      if (zeros.size() < 3)
        return {};
      zeros.push_back(zeros.front());
      refine_polyline(
        zeros,
        [&](const CurveSample &a, const CurveSample &b) {
          const auto x = zero_across(f, a.x, b.x, 0.5);
          return x ? std::optional(CurveSample{0, *x}) : std::nullopt;
        },
        [](const CurveSample &) { return false; });

      const unsigned int n = zeros.size() - 1;
      return Curve{
        [f, zeros = std::move(zeros), n](const double t) {
          const unsigned int i = t;
          const Point<2>    &a = zeros[i % n].x, &b = zeros[i % n + 1].x;
          if (t == i)
            return a;
          return zero_across(f, a, b, t - i).value_or(a + (t - i) * (b - a));
        },
        n};
    }
  } // namespace

  std::vector<Curve>
  curves(const Field<2> &f, const Point<2> &guess)
  {
    const SignGrid grid = grid_around_shape(f, guess);

    std::vector<Curve> result;
    for (const auto &chain : grid.chains(f))
      {
        if (chain.size() < 40 && grid.is_fragment(f, chain))
          continue;
        std::vector<CurveSample> zeros;
        for (const auto &[inside, outside] : chain)
          {
            const Point<2>     a     = grid.point(inside);
            const Tensor<1, 2> edge  = grid.point(outside) - a;
            const auto         along = [&](const double u) {
              return checked_value(f, a + u * edge);
            };
            const Point<2> x =
              a +
              root_between(
                along, 0, 1, along(0), checked_value(f, grid.point(outside))) *
                edge;
            if (zeros.empty() ||
                std::min(x.distance(zeros.back().x), x.distance(zeros[0].x)) >
                  1e-3 * edge.norm())
              zeros.push_back({0, x});
          }
        if (auto curve = curve_through(f, std::move(zeros)))
          result.push_back(std::move(*curve));
      }
    if (result.empty())
      refuse_open_curve(f, guess, {});
    return result;
  }
} // namespace comoving::ZeroSet
