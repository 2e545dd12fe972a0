#include <comoving/geometry/shapes/cubics.h>
#include <comoving/geometry/shapes/interface.h>

namespace comoving::shapes
{
  template <int dim>
  class Spline : public ThroughPoints<dim>
  {
  public:
    explicit Spline(const Section &section)
      : ThroughPoints<dim>(section, spline_through)
    {}
  };

  COMOVING_REGISTER_SHAPE(Spline,
                          "spline",
                          "a smooth closed curve through Points, in 2D");
} // namespace comoving::shapes
