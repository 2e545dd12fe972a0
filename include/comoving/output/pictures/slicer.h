#pragma once

#include <comoving/output/pictures/cell_lattice.h>
#include <comoving/output/pictures/raster.h>

#include <initializer_list>
#include <vector>

namespace comoving::pictures
{
  /** Cuts the cells of a 3D mesh, one by one, with a plane. */
  class Slicer
  {
  public:
    using Sample = CellLattice<3>::Sample;

    Slicer(const Plane &plane, Raster &raster)
      : plane(plane)
      , raster(raster)
    {}

    /** Paints the section of a cell that has n parts in each direction. */
    void
    paint(const std::vector<Sample> &samples, unsigned int n);

    /** Adds the section of one face of such a cell to the segments. */
    void
    trace(const std::vector<Sample> &samples,
          unsigned int               n,
          unsigned int               face);

    std::vector<Point<2>> segment_ends;

  private:
    bool
    is_below(const Sample *sample) const;

    Raster::Sample
    crossing(const Sample &a, const Sample &b) const;

    /** Leaves the section of a tetrahedron as a strip of triangles. */
    void
    cut(std::initializer_list<const Sample *> corners);

    const Plane                &plane;
    Raster                     &raster;
    std::vector<Raster::Sample> crossings;
  };
} // namespace comoving::pictures
