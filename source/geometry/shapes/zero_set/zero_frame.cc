#include <comoving/geometry/shapes/zero_set/sign_tree.h>

namespace comoving::zero_set
{
  namespace
  {
    /** The nodes of an n by n grid at which a function is negative. */
    struct SignGrid
    {
      SignGrid(const Field<2> &f, const Box<2> &box, const unsigned int n)
        : spacing((box.upper - box.lower) / (n - 1))
      {
        for (unsigned int row = 0; row < n; ++row)
          for (unsigned int column = 0; column < n; ++column)
            if (const Point<2> x =
                  box.lower + Point<2>(column * spacing[0], row * spacing[1]);
                f(x) < 0)
              {
                inside_points.push_back(x);
                leaks |= row % (n - 1) == 0 || column % (n - 1) == 0;
              }
      }

      /** Grows @p bounds around the inside points that they miss. */
      void
      extend(std::optional<Box<2>> &bounds) const
      {
        // Uneven margins keep the next grid off the lines of symmetry.
        constexpr double            below = 2.137, above = 2.291;
        const std::optional<Box<2>> known = bounds;
        for (const Point<2> &x : inside_points)
          if (!known || known->distance(x) > 0)
            {
              const Box<2> around(x - below * spacing, x + above * spacing);
              bounds = bounds.value_or(around);
              bounds->include(around);
            }
      }

      Tensor<1, 2>          spacing;
      std::vector<Point<2>> inside_points;

      /** Whether a node on the rim is inside. */
      bool leaks = false;
    };
  } // namespace

  Box<2>
  frame_around_shape(const Field<2> &f, const Point<2> &guess)
  {
    if (const std::optional<Box<2>> &box = f.scope.box)
      {
        // Uneven, for the same reason as below.
        constexpr double   below = 0.0213, above = 0.0229;
        const Tensor<1, 2> sides = box->upper - box->lower;
        return {box->lower - below * sides, box->upper + above * sides};
      }

    const Point<2> start = f.walk_inside(guess);
    const double   unit  = f.length_scale(start);
    // Uneven sides keep these grids off the lines of symmetry too.
    const auto at_scale = [&](const int exponent) {
      constexpr double width = 1.03, height = 1.07, skew = 1.013;
      const Point<2>   reach =
        std::ldexp(unit, exponent) * Point<2>(width, height);
      return Box<2>(Point<2>(start - reach), start + skew * reach);
    };

    // Look at every scale, and trust those whose rim is outside. Next to a
    // jump, the unit is that of round-off, and far too small.
    constexpr int first = -2, last = 14, last_after_jump = 130, n_nodes = 56;
    std::optional<Box<2>> seen, bounds;
    for (int power = first; power <= (seen && !bounds ? last_after_jump : last);
         ++power)
      {
        const SignGrid grid(f, at_scale(power), n_nodes);
        grid.extend(seen);
        if (!grid.leaks)
          bounds = seen;
      }

    // Close in on the shape, and back off if it reaches the rim.
    constexpr unsigned int max_rounds  = 12;
    constexpr double       well_filled = 0.6;
    for (unsigned int round = 0; round < max_rounds && bounds; ++round)
      {
        const Box<2>   frame = *bounds;
        const SignGrid grid(f, frame, SignTree::n_frame_nodes);
        if (grid.leaks)
          {
            const Tensor<1, 2> extra = (frame.upper - frame.lower) / 2;
            bounds->include(Box<2>{frame.lower - extra, frame.upper + extra});
            continue;
          }
        bounds.reset();
        grid.extend(bounds);
        if (bounds && bounds->diagonal() > well_filled * frame.diagonal())
          return frame;
      }
    return at_scale(1);
  }
} // namespace comoving::zero_set
