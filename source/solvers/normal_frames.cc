#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/unit_cell.h>
#include <comoving/solvers/normal_frames.h>

#include <deal.II/base/symmetric_tensor.h>

namespace comoving
{
  template <int dim>
  NormalFrames<dim>::NormalFrames(const EllipticOperator<dim> &fine,
                                  const NodalSpace<dim>       &coarse)
    : coarse(coarse)
    , held_components(coarse.n_local_nodes())
  {
    const Constraints<dim>  constraints(fine.mesh, fine.unknown, coarse);
    constexpr unsigned char all = (1U << dim) - 1, first = 1;
    for (const unsigned int node : constraints.held)
      held_components[node] = all;

    if (fine.unknown.is_vector)
      {
        frame_of_node.assign(coarse.n_local_nodes(),
                             numbers::invalid_unsigned_int);
        const auto set_frame = [&](const unsigned int    node,
                                   const Tensor<1, dim> &axis) {
          if (std::exchange(frame_of_node[node], frames.size()) ==
                numbers::invalid_unsigned_int &&
              node < coarse.n_owned_nodes())
            framed_nodes.push_back(node);
          frames.push_back(frame_around(axis));
        };

        const std::vector<unsigned int> same =
          same_nodes(coarse.moving.topology, fine.boundary.surface());
        for (const auto *nodes :
             {&coarse.moving.owned_nodes, &coarse.moving.ghost_nodes})
          for (const auto &node : *nodes)
            set_frame(node.local,
                      fine.boundary.normals()[same[node.on_boundary]]);

        for (const auto &[node, slider] : constraints.local_sliders)
          {
            const Tensor<2, dim> &freedom = constraints.sliders[slider].freedom;
            const bool            is_on_line = std::lround(trace(freedom)) == 1;
            set_frame(
              node,
              direction_of<dim>(is_on_line ?
                                  freedom :
                                  Tensor<2, dim>(unit_symmetric_tensor<dim>()) -
                                    freedom));
            held_components[node] = is_on_line ? all - first : first;
          }
      }

    for (unsigned int node = 0; node < coarse.n_owned_nodes(); ++node)
      for (unsigned int c = 0; c < fine.n_components; ++c)
        if (is_held(node, c))
          held_entries.push_back(fine.n_components * node + c);
  }

  template <int dim>
  void
  NormalFrames<dim>::clear_held(NodalVector &field) const
  {
    for (const unsigned int entry : held_entries)
      field.local_element(entry) = 0;
  }

  template <int dim>
  const Tensor<2, dim> *
  NormalFrames<dim>::at(const unsigned int local_node) const
  {
    AssertIndexRange(local_node, coarse.n_local_nodes());
    if (frames.empty() ||
        frame_of_node[local_node] == numbers::invalid_unsigned_int)
      return nullptr;
    return &frames[frame_of_node[local_node]];
  }

  template <int dim>
  void
  NormalFrames<dim>::reflect(NodalVector &field) const
  {
    if (frames.empty())
      return;
    AssertDimension(field.locally_owned_size(), dim * coarse.n_owned_nodes());
    for (const unsigned int node : framed_nodes)
      {
        double        *values = &field.local_element(dim * node);
        Tensor<1, dim> vector;
        for (int d = 0; d < dim; ++d)
          vector[d] = values[d];
        for (int d = 0; d < dim; ++d)
          values[d] = frames[frame_of_node[node]][d] * vector;
      }
  }

  template class NormalFrames<2>;
  template class NormalFrames<3>;
} // namespace comoving
