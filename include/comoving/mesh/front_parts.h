#pragma once

#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /** A connected part of the moving boundary. */
  template <int dim>
  struct FrontPart
  {
    std::vector<unsigned int> faces;

    /** Whether the domain is around it. One with ends must shut off a piece of
     * one wall or a corner, with less room than the domain; in 3D, a
     * corner's walls must be planes. */
    bool is_bubble = false;

    /** Of the bubble, or else of all that the part and its walls enclose. */
    double     volume = 0;
    Point<dim> centroid{};
  };

  /** In the order of Surface::components(). Collective. */
  template <int dim>
  std::vector<FrontPart<dim>>
  parts_of(const MovingMesh<dim> &mesh);
} // namespace comoving
