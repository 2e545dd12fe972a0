#include <comoving/geometry/shapes/interface.h>

namespace comoving::shapes
{
  template <int dim>
  class Polygon : public ThroughPoints<dim>
  {
  public:
    explicit Polygon(const Section &section)
      : ThroughPoints<dim>(section, join)
    {}

  private:
    static Curve
    join(const std::vector<Point<2>> &points)
    {
      return {[points](const double t) {
                const std::size_t i = t;
                const Point<2>   &a = points[i % points.size()];
                return a + (t - i) * (points[(i + 1) % points.size()] - a);
              },
              static_cast<unsigned int>(points.size()),
              Curve::Joints::kinked};
    }
  };

  COMOVING_REGISTER_SHAPE(Polygon,
                          "polygon",
                          "straight lines through Points, in 2D");
} // namespace comoving::shapes
