#pragma once

#include <comoving/mesh/moving_mesh.h>

#include <vector>

namespace comoving
{
  /** The interpolation of Q_1 fields at the nodes of the mesh, and its
   * transpose. */
  template <int dim>
  class DegreeTransfer
  {
  public:
    DegreeTransfer(const MovingMesh<dim> &mesh, unsigned int n_components);

    void
    add_interpolation(NodalVector &fine, const NodalVector &coarse) const;

    void
    restrict_load(NodalVector &coarse, const NodalVector &fine) const;

  private:
    unsigned int n_components;

    // A compressed row for each locally owned fine node.
    std::vector<unsigned int> row_starts;
    std::vector<unsigned int> columns;
    std::vector<double>       weights;
  };
} // namespace comoving
