#pragma once

#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/shapes/outline.h>

#include <memory>

namespace comoving
{
  /** The part of the plane, bounded or not, to the left of some loops. */
  class LeftSide
  {
  public:
    /** There must be some, and they must not cross. */
    explicit LeftSide(std::vector<Outline> loops);

    /** The nearest point of the loops. */
    struct Foot
    {
      unsigned int loop;
      double       s;
      Tensor<1, 2> direction;

      /** The distance, which is negative on the right. */
      double depth;
    };

    Foot
    foot(const Point<2> &point) const;

    const std::vector<Outline> loops;

  private:
    std::shared_ptr<const Surface<2>> surface;
    FaceIndex<2>                      index;

    /** For each face: its loop, and the arc lengths at its ends. */
    std::vector<std::tuple<unsigned int, double, double>> spans;
  };

  /**
   * The loops around what is to the left of both sets of loops, with that on
   * their left. Their pieces keep their tags. Where the two sets coincide, the
   * pieces and the points are those of @p second. Throws a MeshingError where
   * they touch in a point. Does not communicate.
   */
  std::vector<Outline>
  intersection(const std::vector<Outline> &first,
               const std::vector<Outline> &second);
} // namespace comoving
