#include <comoving/base/format.h>
#include <comoving/geometry/shapes/polyline.h>
#include <comoving/geometry/shapes/zero_set/sign_tree.h>
#include <comoving/numerics/roots.h>

namespace comoving::zero_set
{
  namespace
  {
    using Chain   = SignTree::Chain;
    using Verdict = SignTree::Verdict;

    /** The zero across the segment from @p a to @p b, at the share @p u. */
    std::optional<Point<2>>
    zero_across(const Field<2> &f,
                const Point<2> &a,
                const Point<2> &b,
                const double    u)
    {
      // The offset is counted in a unit in which round-off is that of 1. The
      // search starts close to the segment, and ends a few of its lengths off.
      constexpr double   of_place = 0.1, first_step = 0.01, reach = 8;
      const Point<2>     x       = a + u * (b - a);
      const double       unit    = 1 + of_place * x.norm() / a.distance(b);
      const Tensor<1, 2> outward = unit * left_of(a - b);
      const auto         across  = [&](const double s) {
        return f.checked_value(x + s * outward);
      };
      const auto offset =
        rising_root_near(across, 0, first_step / unit, reach / unit);
      return offset ? std::optional(x + *offset * outward) : std::nullopt;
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

    /** The polygon through the middles of the cuts, closed. */
    std::vector<CurveSample>
    sketch_of(const Chain &chain)
    {
      std::vector<CurveSample> sketch;
      for (const SignTree::Cut &cut : chain.cuts)
        sketch.push_back({0, cut.inside + (cut.outside - cut.inside) / 2});
      sketch.push_back(sketch.front());
      return sketch;
    }

    double
    extent_of(const Chain &chain)
    {
      Box<2> box;
      for (const SignTree::Cut &cut : chain.cuts)
        box.include(Box<2>{cut.inside, cut.outside});
      return box.diagonal();
    }

    std::vector<CurveSample>
    zeros_along(const Field<2> &f, const Chain &chain)
    {
      // The cuts crowd at a corner, which refine_polyline() finds by itself.
      constexpr double least_of_extent = 1e-6, least_of_edge = 1e-3;
      const double     extent = extent_of(chain);

      std::vector<CurveSample> zeros;
      for (const SignTree::Cut &cut : chain.cuts)
        {
          // Where the search gave up, it left far more cuts than a curve needs.
          if (cut.verdict == Verdict::fine && !zeros.empty() &&
              cut.inside.distance(zeros.back().x) <
                extent / SignTree::n_frame_nodes)
            continue;
          const Tensor<1, 2> edge  = cut.outside - cut.inside;
          const auto         along = [&](const double u) {
            return f.checked_value(cut.inside + u * edge);
          };
          const Point<2> x =
            cut.inside +
            root_between(along, 0, 1, along(0), f.checked_value(cut.outside)) *
              edge;
          if (zeros.empty() ||
              std::min(x.distance(zeros.back().x), x.distance(zeros[0].x)) >
                std::max(least_of_extent * extent, least_of_edge * edge.norm()))
            zeros.push_back({0, x});
        }
      return zeros;
    }

    /** Sorts the chains of a tree by what they mean for the shape. */
    struct SortedChains
    {
      explicit SortedChains(const SignTree &tree)
        : horizon(tree.horizon)
      {
        std::vector<Chain>                    closed;
        std::vector<std::vector<CurveSample>> rims;
        for (Chain &chain : tree.chains())
          if (!chain.is_closed)
            note_nearest(chain, endless);
          else if (count(chain, Verdict::coarse) > 0)
            {
              note_nearest(chain, untraced);
              has_strip |= is_strip(chain);
            }
          else if (!is_fragment(chain))
            {
              if (auto sketch = sketch_of(chain); signed_area(sketch) > 0)
                rims.push_back(std::move(sketch));
              closed.push_back(std::move(chain));
            }

        // A hole in no part is one in a region without end.
        for (Chain &chain : closed)
          if (const std::vector<CurveSample> sketch = sketch_of(chain);
              signed_area(sketch) > 0 ||
              std::any_of(rims.begin(), rims.end(), [&](const auto &rim) {
                return encloses(rim, sketch[0].x);
              }))
            of_shape.push_back(std::move(chain));
          else
            note_nearest(chain, endless);
      }

      static std::size_t
      count(const Chain &chain, const Verdict verdict)
      {
        return std::count_if(
          chain.cuts.begin(), chain.cuts.end(), [&](const SignTree::Cut &cut) {
            return cut.verdict == verdict;
          });
      }

      /** Whether it is only the tip of a spike that is thinner than a cell. */
      bool
      is_fragment(const Chain &chain) const
      {
        constexpr double most_cells = 10;
        const double     longest =
          most_cells * horizon.size / SignTree::n_frame_nodes;
        return 2 * count(chain, Verdict::certain) < chain.cuts.size() &&
               (count(chain, Verdict::fine) == 0 || extent_of(chain) < longest);
      }

      /** Whether it runs far off from its nearest place, as no small part does.
       */
      bool
      is_strip(const Chain &chain) const
      {
        constexpr double        least_slenderness = 10;
        std::optional<Point<2>> nearest;
        note_nearest(chain, nearest);
        return extent_of(chain) >
               least_slenderness *
                 (horizon.size + nearest->distance(horizon.center));
      }

      void
      note_nearest(const Chain &chain, std::optional<Point<2>> &place) const
      {
        for (const SignTree::Cut &cut : chain.cuts)
          if (!place || cut.inside.distance(horizon.center) <
                          place->distance(horizon.center))
            place = cut.inside;
      }

      const Horizon<2>   horizon;
      std::vector<Chain> of_shape;

      /** Places that are inside, but within none of those chains. */
      std::optional<Point<2>> endless, untraced;
      bool                    has_strip = false;
    };

  } // namespace

  std::vector<Curve>
  curves(const Field<2>           &f,
         const Point<2>           &guess,
         std::vector<std::string> &warnings)
  {
    const SignTree     tree(f, frame_around_shape(f, guess));
    const SortedChains chains(tree);
    // A strip beside a region without end is taken for more of that.
    if (chains.untraced && !(chains.endless && chains.has_strip) &&
        !chains.of_shape.empty())
      throw f.error("The expression has more parts than can be traced, or "
                    "longer and thinner ones, such as that near " +
                    brief(*chains.untraced) +
                    ". Cut off what is not meant, as in max(..., hypot(x, y) - "
                    "10).");

    std::vector<Curve> result;
    double             finest = 0;
    for (const Chain &chain : chains.of_shape)
      {
        if (auto curve = curve_through(f, zeros_along(f, chain)))
          result.push_back(std::move(*curve));
        for (const SignTree::Cut &cut : chain.cuts)
          finest = std::max(finest, tree.horizon.finest(cut.inside));
      }
    if (result.empty() && (!f.scope.box || chains.untraced))
      {
        const auto leak = chains.endless ? chains.endless : chains.untraced;
        const std::string cause = "The expression has no closed zero curve: ";
        if (leak || f.checked_value(guess) < 0)
          throw f.error(
            cause + "the region around " + brief(leak.value_or(guess)) +
            ", where it is negative, has no end. It must be "
            "negative inside the shape and positive outside, unless a Domain "
            "side lets the other boundary close it.");
        throw f.error(
          cause +
          "no place was found where it is negative. It must be negative inside "
          "the shape; if it is, set Center to a point there.");
      }

    const Horizon<2> &horizon = tree.horizon;
    BoxSurvey<2>      survey(f);
    const auto        is_clear = [&](const Box<2> &box) {
      return survey.is_outside_by_halves(box);
    };
    if (chains.endless)
      warnings.push_back(horizon.describe_endless(*chains.endless));
    else if (const auto cells = tree.undecided_cells(horizon.tiny * finest);
             !std::all_of(cells.begin(), cells.end(), is_clear))
      warnings.push_back(horizon.describe_doubts(cells));
    return result;
  }
} // namespace comoving::zero_set
