#pragma once

#include <comoving/output/pictures/files.h>

/**
 * The pictures of a run and the page that shows them. This layer knows no mesh,
 * state or scheme: it turns the files that the outputs wrote into text.
 */
namespace comoving::report
{
  using pictures::box_around;
  using pictures::Curve;
  using pictures::Curves;
  using pictures::decade_of;
  using pictures::Film;
  using pictures::Frame;
  using pictures::longest_side;
  using pictures::MeshSample;
  using pictures::Plane;
  using pictures::Range;
  using pictures::Raster;
  using pictures::round_step;
  using pictures::Shell;
  using pictures::side_of;
} // namespace comoving::report
