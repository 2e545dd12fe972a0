#pragma once


#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/box.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace comoving
{
  /** A loop of a 2D domain's boundary, in either direction, of tagged pieces.
   */
  struct Curve
  {
    /** What happens at the whole numbers of the parameter. */
    enum class Joints
    {
      /** Nothing special. Corners may be anywhere, and are searched for. */
      smooth,
      /** The curve may have kinks there, and they are meant. */
      kinked,
      /** The same, but the small kinks of its moving pieces mean nothing. */
      computed
    };

    FaceTag
    tag(const std::size_t piece) const
    {
      return tags[piece % tags.size()];
    }

    bool
    has(const FaceKind kind) const
    {
      return std::any_of(tags.begin(), tags.end(), [&](const FaceTag &tag) {
        return tag.kind == kind;
      });
    }

    /** Whether a piece only stands for a smoother curve. */
    bool
    is_computed(const std::size_t piece) const
    {
      return joints == Joints::computed && tag(piece).moves();
    }

    bool
    is_smooth(const std::size_t piece) const
    {
      return joints == Joints::smooth ||
             (!smooth_pieces.empty() && smooth_pieces[piece % n_pieces]);
    }

    /** Whether a kink at the start of a @p piece need not be searched for. */
    bool
    may_kink_at(const std::size_t piece) const
    {
      return !is_smooth(piece) || !is_smooth(piece + n_pieces - 1);
    }

    /**
     * Continuous from 0 to n_pieces, where it closes. The pieces are short
     * enough to show every feature of the curve.
     */
    std::function<Point<2>(double)> position;
    unsigned int                    n_pieces = 0;
    Joints                          joints   = Joints::smooth;

    /** One for each piece, or one for all. */
    std::vector<FaceTag> tags = {FaceTag()};

    /** How far measured points scatter about the true curve. */
    double noise = 0;

    /** The area that straight edges along this curve must enclose, if any. */
    std::optional<double> polygon_area = {};

    /** In a curve that was joined from several: which pieces were `smooth`. */
    std::vector<bool> smooth_pieces = {};
  };

  /** Counterclockwise. */
  inline Curve
  rectangle(const Box<2> &box)
  {
    const std::array<Point<2>, 4> corners = {{box.lower,
                                              {box.upper[0], box.lower[1]},
                                              box.upper,
                                              {box.lower[0], box.upper[1]}}};
    return {[corners](const double t) {
              const std::size_t i = t;
              const Point<2>   &a = corners[i % 4];
              return a + (t - i) * (corners[(i + 1) % 4] - a);
            },
            4,
            Curve::Joints::kinked};
  }

  inline double
  cross(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
  {
    return a[0] * b[1] - a[1] * b[0];
  }

  /** The angle from @p a to @p b, positive to the left. */
  inline double
  turn_between(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
  {
    return std::atan2(cross(a, b), a * b);
  }

  /** Whether the segment from @p a to @p b crosses the positive x axis. */
  inline bool
  crosses_x_axis(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
  {
    return (a[1] > 0) != (b[1] > 0) && (cross(a, b) > 0) == (b[1] > 0);
  }

  /** @p a, turned to the left by a right angle. */
  inline Tensor<1, 2>
  left_of(const Tensor<1, 2> &a)
  {
    return Point<2>(-a[1], a[0]);
  }
} // namespace comoving
