#pragma once

#include <comoving/geometry/boundary/face_index.h>

namespace comoving
{
  /** The components of a 2D Surface, which must outlive this, by their
   * approximate arc length. */
  class Strands
  {
  public:
    explicit Strands(const Surface<2> &surface);

    struct Place
    {
      unsigned int strand;

      /** Periodic on a closed strand. */
      double s;
    };

    struct Strand
    {
      double
      length() const
      {
        return joints.back();
      }

      std::vector<unsigned int> faces;

      /** Where each face starts, and the length. */
      std::vector<double> joints;

      bool is_closed;

      /** The diagonal of the box around it. */
      double size;
    };

    const Strand &
    operator[](const Place &place) const
    {
      return all[place.strand];
    }

    /** The face at a @p place, and the point of the unit face. */
    std::pair<unsigned int, Point<1>>
    locate(const Place &place) const;

    Place
    place_of(unsigned int face, const Point<1> &unit_point) const;

    Point<2>
    position(const Place &place) const;

    /** Of unit length, and into the domain. */
    Tensor<1, 2>
    inward(const Place &place) const;

    std::pair<Place, double>
    nearest(const Point<2> &point) const;

    /** Infinite between two strands. */
    double
    distance_along(const Place &a, const Place &b) const;

    bool
    is_end(const Place &place) const;

    const Surface<2>  &surface;
    const FaceIndex<2> index;

    /** In the order of Surface::components(). */
    std::vector<Strand> all;

  private:
    /** For each face, its strand and its number along that. */
    std::vector<std::pair<unsigned int, unsigned int>> owners;
  };
} // namespace comoving
