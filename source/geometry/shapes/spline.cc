#include <comoving/geometry/planar/hermite.h>
#include <comoving/geometry/shapes/interface.h>

namespace comoving::Shapes
{
  /** The periodic cubic spline, with the chord length as its parameter. */
  template <int dim>
  class Spline : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_points(prm);
    }

    explicit Spline(const Section &section)
    {
      const std::vector<Point<2>> points = read_points(section, dim);
      noise                              = estimate_noise(points);
      for (const Point<2> &point : points)
        knots.push_back({point, {}, {}});

      // The equations for a continuous curvature are diagonally dominant by a
      // factor of 2, so each sweep at least halves the error.
      const std::size_t n = knots.size();
      for (unsigned int sweep = 0; sweep < 53; ++sweep)
        for (std::size_t i = 0; i < n; ++i)
          {
            const Knot &before = knots[(i + n - 1) % n],
                       &after  = knots[(i + 1) % n];
            Knot        &knot  = knots[i];
            const double a     = knot.x.distance(before.x),
                         b     = knot.x.distance(after.x);
            knot.incoming      = knot.outgoing =
              (b * (3 * (knot.x - before.x) / a - before.outgoing) +
               a * (3 * (after.x - knot.x) / b - after.incoming)) /
              (2 * (a + b));
          }
    }

    Boundary<dim>
    boundary() const override
    {
      if constexpr (dim == 2)
        {
          const unsigned int per_knot = 2 + 256 / knots.size();
          return {{cubic_through(knots, per_knot),
                   static_cast<unsigned int>(per_knot * knots.size()),
                   Curve::Joints::smooth,
                   {},
                   noise}};
        }
      else
        return {}; // The constructor refuses 3D.
    }

  private:
    std::vector<Knot> knots;
    double            noise;
  };

  COMOVING_REGISTER_SHAPE(Spline,
                          "spline",
                          "a smooth closed curve through Points, in 2D");
} // namespace comoving::Shapes
