#include <comoving/base/compatibility.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/affine_constraints.h>

namespace comoving
{
  template <int dim>
  NodalSpace<dim>::NodalSpace(const Forest<dim> &forest,
                              const unsigned int degree)
    : forest(forest)
    , communicator(communicator_of(forest.triangulation))
    , degree(degree)
    , nodes_per_cell(Utilities::fixed_power<dim>(degree + 1))
    , dof_handler(forest.triangulation)
  {
    AssertIndexRange(degree - 1, max_degree);
    const FE_Q<dim> element(degree);
    dof_handler.distribute_dofs(element);

    const IndexSet &owned  = dof_handler.locally_owned_dofs();
    const IndexSet  active = DoFTools::extract_locally_active_dofs(dof_handler);
    partitioner            = std::make_shared<Utilities::MPI::Partitioner>(
      owned, active, communicator);

    const auto with_components = [](const IndexSet &nodes) {
      IndexSet entries(dim * nodes.size());
      for (auto range = nodes.begin_intervals(); range != nodes.end_intervals();
           ++range)
        entries.add_range(dim * *range->begin(), dim * (range->last() + 1));
      return entries;
    };
    vector_partitioner = std::make_shared<Utilities::MPI::Partitioner>(
      with_components(owned), with_components(active), communicator);

    const std::vector<unsigned int> lexicographic =
      element.get_poly_space_numbering_inverse();
    std::vector<types::global_dof_index> dofs(nodes_per_cell);
    cell_nodes.reserve(std::size_t(n_batches()) * n_lanes * nodes_per_cell);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cell->get_dof_indices(dofs);
          for (const unsigned int i : lexicographic)
            cell_nodes.push_back(partitioner->global_to_local(dofs[i]));
        }
    while (cell_nodes.size() % (n_lanes * nodes_per_cell) != 0)
      cell_nodes.push_back(cell_nodes[cell_nodes.size() - nodes_per_cell]);

    families = Families<dim>::of(*this);
    moving   = BoundaryLink<dim>(*this, moving_boundary_id);
    fixed    = BoundaryLink<dim>(*this, fixed_boundary_id);
    if (!forest.coarse_mesh.has_both_sides())
      return;
    facing = BoundaryLink<dim>(*this, facing_boundary_id);
    facing.number_like(moving);
  }

  template <int dim>
  std::vector<unsigned int>
  NodalSpace<dim>::node_phases() const
  {
    std::vector<unsigned int> phases(n_local_nodes());
    for (unsigned int cell = 0; cell < n_cells(); ++cell)
      if (const unsigned int phase = forest.phase_of(cell); phase > 0)
        for (unsigned int i = 0; i < nodes_per_cell; ++i)
          phases[nodes_of(cell)[i]] = phase;
    return phases;
  }

  template <int dim>
  NodalVector
  NodalSpace<dim>::make_vector(const unsigned int n_components) const
  {
    Assert(n_components == 1 || n_components == dim,
           ExcMessage("A field is a scalar or a vector."));
    return NodalVector(n_components == 1 ? partitioner : vector_partitioner);
  }

  template <int dim>
  void
  NodalSpace<dim>::distribute_vector_dofs(
    DoFHandler<dim> &vector_dof_handler) const
  {
    const FESystem<dim> element(dof_handler.get_fe(), dim);
    vector_dof_handler.reinit(forest.triangulation);
    vector_dof_handler.distribute_dofs(element);

    const IndexSet owned = vector_dof_handler.locally_owned_dofs();
    std::vector<types::global_dof_index> numbers(owned.n_elements());
    std::vector<types::global_dof_index> nodes(nodes_per_cell);
    std::vector<types::global_dof_index> dofs(dim * nodes_per_cell);
    auto vector_cell = vector_dof_handler.begin_active();
    for (auto cell = dof_handler.begin_active(); cell != dof_handler.end();
         ++cell, ++vector_cell)
      if (cell->is_locally_owned())
        {
          cell->get_dof_indices(nodes);
          vector_cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            if (owned.is_element(dofs[i]))
              {
                const auto [component, node] =
                  element.system_to_component_index(i);
                numbers[owned.index_within_set(dofs[i])] =
                  dim * nodes[node] + component;
              }
        }
    vector_dof_handler.renumber_dofs(numbers);
  }

  template class NodalSpace<2>;
  template class NodalSpace<3>;
} // namespace comoving
