#pragma once

#include <comoving/base/errors.h>
#include <comoving/geometry/shapes/radial_surface.h>

namespace comoving
{
  /** The inside of a 3D shape of any form, as one can sample it. */
  struct Solid
  {
    using Function = std::function<double(const Point<3> &)>;

    enum class Verdict
    {
      inside,
      outside,
      /** The boundary is at most one graph there. */
      plain,
      unknown
    };

    /** The solid is where all are negative. Its edges are where two are zero.
     */
    std::vector<Function> sides;

    /** What holds throughout a box. */
    std::function<Verdict(const Box<3> &)> survey;

    /** A place at one of its parts, and about the size of that. */
    Point<3> center;
    double   size;
  };

  Solid
  solid_of(const RadialSurface &surface);

  /** The zero of @p f that Newton's method reaches from @p point, on a shape of
   * about this @p size. */
  Point<3>
  zero_near(const Solid::Function &f, Point<3> point, double size);

  /** By central differences over this @p step. */
  Tensor<1, 3>
  gradient_of(const Solid::Function &f, const Point<3> &point, double step);

  /** Says that a shape is no RadialSurface, though it may be a Solid. */
  class NoStarError : public InputError
  {
  public:
    using InputError::InputError;
  };
} // namespace comoving
