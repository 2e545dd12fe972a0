#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/unit_cell.h>
#include <comoving/solvers/normal_frames.h>

namespace comoving
{
  template <int dim>
  NormalFrames<dim>::NormalFrames(const EllipticOperator<dim> &fine,
                                  const NodalSpace<dim>       &coarse)
    : coarse(coarse)
  {
    Assert(coarse.degree == 1 || coarse.degree == fine.mesh.degree(),
           ExcMessage("The coarse nodes must be among the fine ones."));
    if (!fine.unknown.is_vector)
      return;

    const Boundary<dim> &boundary = fine.mesh.moving_boundary();
    const Surface<dim>  &faces    = coarse.moving.topology;
    const unsigned int   p        = fine.mesh.degree();
    frames.resize(faces.nodes.size());
    for (unsigned int f = 0; f < faces.n_faces(); ++f)
      for (unsigned int i = 0; i < faces.nodes_per_face(); ++i)
        {
          const unsigned int same_place =
            coarse.degree == p ? i : node_at_corner(i, p);
          frames[faces.face(f)[i]] = frame_around(
            boundary.normals()[boundary.surface().face(f)[same_place]]);
        }

    frame_of_node.assign(coarse.n_local_nodes(), numbers::invalid_unsigned_int);
    for (const auto *nodes :
         {&coarse.moving.owned_nodes, &coarse.moving.ghost_nodes})
      for (const auto &node : *nodes)
        frame_of_node[node.local] = node.on_boundary;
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
    for (const auto &node : coarse.moving.owned_nodes)
      {
        double        *values = &field.local_element(dim * node.local);
        Tensor<1, dim> vector;
        for (int d = 0; d < dim; ++d)
          vector[d] = values[d];
        for (int d = 0; d < dim; ++d)
          values[d] = frames[node.on_boundary][d] * vector;
      }
  }

  template class NormalFrames<2>;
  template class NormalFrames<3>;
} // namespace comoving
