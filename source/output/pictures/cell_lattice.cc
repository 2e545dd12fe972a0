#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/output/mapping_budget.h>
#include <comoving/output/pictures/cell_lattice.h>

#include <deal.II/base/quadrature_lib.h>

namespace comoving::pictures
{
  template <int dim>
  CellLattice<dim>::CellLattice(const MovingMesh<dim> &mesh,
                                const NodalVector     *u)
    : mesh(mesh)
    , u(u)
    , at_nodes(mesh.space().nodes_per_cell)
  {
    if (!can_afford_mapping(mesh))
      return;
    mapping = &mesh.mapping();
    for (const auto &cell : mesh.dof_handler().active_cell_iterators())
      if (cell->is_locally_owned())
        cells.push_back(cell);
  }

  template <int dim>
  auto
  CellLattice<dim>::nodes(const unsigned int cell)
    -> const std::vector<Sample> &
  {
    AssertIndexRange(cell, mesh.space().n_cells());
    const NodalVector  &positions = mesh.positions();
    const unsigned int *node      = mesh.space().nodes_of(cell);
    for (Sample &sample : at_nodes)
      {
        for (int d = 0; d < dim; ++d)
          sample.point[d] = positions.local_element(dim * *node + d);
        if (u != nullptr)
          sample.value = u->local_element(*node);
        ++node;
      }
    return at_nodes;
  }

  template <int dim>
  void
  CellLattice<dim>::set_steps(const unsigned int n)
  {
    const QIterated<dim> lattice(QTrapezoid<1>(), n);
    n_steps = n;
    at_steps.resize(lattice.size());
    values.resize(lattice.size());
    weights.clear();
    if (mapping != nullptr)
      fe_values.emplace(*mapping,
                        mesh.dof_handler().get_fe(),
                        lattice,
                        update_quadrature_points |
                          (u != nullptr ? update_values : update_default));
    else
      for (const Point<dim> &point : lattice.get_points())
        {
          double along[dim][max_degree + 1];
          for (int d = 0; d < dim; ++d)
            LagrangeBasis::of_degree(mesh.degree())
              .evaluate(point[d], along[d]);
          for (unsigned int node = 0; node < at_nodes.size(); ++node)
            {
              double &weight = weights.emplace_back(1);
              for (unsigned int d = 0, rest = node; d < dim;
                   ++d, rest /= mesh.degree() + 1)
                weight *= along[d][rest % (mesh.degree() + 1)];
            }
        }
  }

  template <int dim>
  auto
  CellLattice<dim>::subdivide(const unsigned int cell, const unsigned int n)
    -> const std::vector<Sample> &
  {
    AssertIndexRange(cell, mesh.space().n_cells());
    Assert(n > 0, ExcZero());
    if (n != n_steps)
      set_steps(n);

    if (mapping != nullptr)
      {
        fe_values->reinit(cells[cell]);
        if (u != nullptr)
          fe_values->get_function_values(*u, values);
        for (const unsigned int q : fe_values->quadrature_point_indices())
          at_steps[q] = {fe_values->quadrature_point(q), values[q]};
        return at_steps;
      }

    const std::vector<Sample> &given  = nodes(cell);
    auto                       weight = weights.begin();
    for (Sample &sample : at_steps)
      {
        sample = {};
        for (const Sample &node : given)
          {
            sample.point += *weight * node.point;
            sample.value += *weight++ * node.value;
          }
      }
    return at_steps;
  }

  template class CellLattice<2>;
  template class CellLattice<3>;
} // namespace comoving::pictures
