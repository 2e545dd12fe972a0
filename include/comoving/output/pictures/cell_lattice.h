#pragma once

#include <comoving/mesh/moving_mesh.h>

#include <array>
#include <vector>

namespace comoving::pictures
{
  /** The place and the state at points of one locally owned cell at a time. */
  template <int dim>
  class CellLattice
  {
  public:
    struct Sample
    {
      Point<dim> point;
      double     value = 0;
    };

    /** Without @p u the values are zero. */
    CellLattice(const MovingMesh<dim> &mesh, const NodalVector *u);

    void
    go_to(unsigned int cell);

    const std::vector<Sample> &
    nodes() const
    {
      return at_nodes;
    }

    /** The samples at the product of the given unit coordinates, x fastest. */
    const std::vector<Sample> &
    evaluate(const std::array<std::vector<double>, dim> &coordinates);

    /** The same for @p n equal steps in each direction. */
    const std::vector<Sample> &
    subdivide(unsigned int n);

  private:
    const MovingMesh<dim> &mesh;
    const NodalVector     *u;
    std::vector<Sample>    at_nodes, result, scratch;

    std::array<std::vector<double>, dim> steps;
  };
} // namespace comoving::pictures
