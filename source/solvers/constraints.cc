#include <comoving/base/parallel.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/numerics/unit_cell.h>
#include <comoving/solvers/constraints.h>

namespace comoving
{
  template <int dim>
  std::vector<unsigned int>
  same_nodes(const Surface<dim> &coarse, const Surface<dim> &fine)
  {
    Assert(coarse.degree == 1 || coarse.degree == fine.degree,
           ExcMessage("The coarse nodes must be among the fine ones."));
    std::vector<unsigned int> same(coarse.nodes.size());
    for (unsigned int f = 0; f < coarse.n_faces(); ++f)
      for (unsigned int i = 0; i < coarse.nodes_per_face(); ++i)
        same[coarse.face(f)[i]] = fine.face(
          f)[coarse.degree == fine.degree ? i : node_at_corner(i, fine.degree)];
    return same;
  }

  template <int dim>
  Constraints<dim>::Constraints(const MovingMesh<dim> &mesh,
                                const Unknown         &unknown,
                                const NodalSpace<dim> &space)
    : is_held_on_fixed(space.fixed.topology.nodes.size(),
                       unknown.is_held_on_fixed)
    , space(space)
    , is_joined(unknown.facing == Unknown::Facing::joined)
    , n_components(unknown.is_vector ? dim : 1)
    , n_owned_nodes(space.n_owned_nodes())
  {
    if (unknown.is_held_on_fixed && !unknown.held_faces.empty())
      is_held_on_fixed =
        nodes_of_faces(space.fixed.topology, unknown.held_faces);

    std::vector<unsigned int> slider_at(is_held_on_fixed.size(),
                                        numbers::invalid_unsigned_int);
    if (unknown.is_vector && mesh.has_sliding_nodes())
      {
        const Surface<dim>         &fine = mesh.fixed_boundary().surface();
        std::vector<Tensor<2, dim>> freedoms(fine.nodes.size());
        for (const auto &node : mesh.walls()->nodes)
          freedoms[node.on_fixed] = node.freedom;
        const std::vector<unsigned int> same =
          same_nodes(space.fixed.topology, fine);
        for (unsigned int i = 0; i < same.size(); ++i)
          if (freedoms[same[i]].norm_square() > 0)
            {
              is_held_on_fixed[i] = false;
              slider_at[i]        = sliders.size();
              sliders.push_back({i, freedoms[same[i]]});
            }
      }

    for (const auto nodes :
         {&BoundaryLink<dim>::owned_nodes, &BoundaryLink<dim>::ghost_nodes})
      {
        for (const auto &node : space.fixed.*nodes)
          if (is_held_on_fixed[node.on_boundary])
            held.push_back(node.local);
          else if (slider_at[node.on_boundary] != numbers::invalid_unsigned_int)
            local_sliders.emplace_back(node.local, slider_at[node.on_boundary]);
        if (unknown.is_held_on_moving)
          for (const auto &node : space.moving.*nodes)
            held.push_back(node.local);
        if (unknown.facing == Unknown::Facing::held)
          for (const auto &node : space.facing.*nodes)
            held.push_back(node.local);
      }
  }

  template <int dim>
  void
  Constraints<dim>::clear_held(NodalVector &field) const
  {
    AssertDimension(field.locally_owned_size(), n_components * n_owned_nodes);
    for (const unsigned int node : held)
      if (node < n_owned_nodes)
        std::fill_n(field.begin() + n_components * node, n_components, 0.);
  }

  template <int dim>
  void
  Constraints<dim>::join(NodalVector &field) const
  {
    if (!is_joined)
      return;
    std::vector<double> means(space.moving.topology.nodes.size());
    for (const BoundaryLink<dim> *side : space.sides())
      for (const auto &node : side->owned_nodes)
        means[node.on_boundary] += field.local_element(node.local) / 2;
    sum_in_place(space.communicator, means.data(), means.size());
    for (const BoundaryLink<dim> *side : space.sides())
      side->set(field, means);
  }

  template <int dim>
  void
  Constraints<dim>::apply(NodalVector &field) const
  {
    clear_held(field);
    join(field);

    for (const auto &[node, slider] : local_sliders)
      if (node < n_owned_nodes)
        {
          double        *values = field.begin() + dim * node;
          Tensor<1, dim> vector;
          for (int d = 0; d < dim; ++d)
            vector[d] = values[d];
          for (int d = 0; d < dim; ++d)
            values[d] = sliders[slider].freedom[d] * vector;
        }
  }

  template std::vector<unsigned int>
  same_nodes(const Surface<2> &, const Surface<2> &);
  template std::vector<unsigned int>
  same_nodes(const Surface<3> &, const Surface<3> &);
  template class Constraints<2>;
  template class Constraints<3>;
} // namespace comoving
