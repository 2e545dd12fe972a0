#pragma once

#include <comoving/output/report/chart.h>
#include <comoving/output/report/curves.h>
#include <comoving/output/report/figure.h>
#include <comoving/output/report/raster.h>

#include <string>

namespace comoving::report
{
  /** What a picture needs of a mesh, or of its section in 3D. */
  struct MeshSample
  {
    Plane  plane;
    Curves moving_boundary, fixed_boundary;

    /** The sides of the cells; each may occur twice. None if too many. */
    Curves lines;

    /** The lines are those of the mesh this many refinements earlier. */
    unsigned int n_levels_left_out = 0;

    /** Has no values if there is no state. */
    Raster u;
  };

  /** The caption goes on from @p subject, such as "The first mesh". */
  Figure
  draw_mesh(const MeshSample  &sample,
            const std::string &name,
            const std::string &subject);

  /** Draws ∂B as all pictures show it, and lists it in the legend. */
  void
  add_fixed_boundary(const Curves &curves, Chart &chart);
} // namespace comoving::report
