#include <comoving/geometry/shapes/interface.h>

namespace comoving::Shapes
{
  template <int dim>
  class Polygon : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_points(prm);
    }

    explicit Polygon(const Section &section)
      : points(read_points(section, dim))
    {}

    Boundary<dim>
    boundary() const override
    {
      if constexpr (dim == 2)
        return {{[points = points](const double t) {
                   const std::size_t i = t;
                   const Point<2>   &a = points[i % points.size()];
                   return a + (t - i) * (points[(i + 1) % points.size()] - a);
                 },
                 static_cast<unsigned int>(points.size()),
                 Curve::Joints::kinked,
                 {},
                 estimate_noise(points)}};
      else
        return {}; // The constructor refuses 3D.
    }

  private:
    std::vector<Point<2>> points;
  };

  COMOVING_REGISTER_SHAPE(Polygon,
                          "polygon",
                          "straight lines through Points, in 2D");
} // namespace comoving::Shapes
