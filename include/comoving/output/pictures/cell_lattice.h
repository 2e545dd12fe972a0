#pragma once

#include <comoving/mesh/moving_mesh.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>

#include <optional>
#include <vector>

namespace comoving::pictures
{
  /**
   * The place and the state at points of a locally owned cell, by FEValues on
   * the mesh's mapping. Unless can_afford_mapping(), it weights the nodes
   * itself.
   */
  template <int dim>
  class CellLattice
  {
  public:
    struct Sample
    {
      Point<dim> point;
      double     value = 0;
    };

    /** Without @p u the values are zero. Collective. */
    CellLattice(const MovingMesh<dim> &mesh, const NodalVector *u);

    /** The samples at the nodes, x fastest. */
    const std::vector<Sample> &
    nodes(unsigned int cell);

    /** Those at @p n equal steps in each direction. A change of n is costly. */
    const std::vector<Sample> &
    subdivide(unsigned int cell, unsigned int n);

  private:
    void
    set_steps(unsigned int n);

    const MovingMesh<dim> &mesh;
    const NodalVector     *u;
    std::vector<Sample>    at_nodes, at_steps;
    unsigned int           n_steps = 0;

    // With the mapping.
    const Mapping<dim> *mapping = nullptr;
    std::vector<typename DoFHandler<dim>::active_cell_iterator> cells;
    std::optional<FEValues<dim>>                                fe_values;
    std::vector<double>                                         values;

    /** Without it: by point and node. */
    std::vector<double> weights;
  };
} // namespace comoving::pictures
