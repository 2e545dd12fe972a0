#pragma once

#include <comoving/solvers/elliptic_operator.h>

#include <vector>

namespace comoving
{
  /** The reflection whose first row is parallel to @p normal. */
  template <int dim>
  Tensor<2, dim>
  frame_around(const Tensor<1, dim> &normal)
  {
    Tensor<1, dim> mirror = normal / normal.norm();
    mirror[0] += mirror[0] < 0 ? -1 : 1;
    Tensor<2, dim> frame =
      -2 / mirror.norm_square() * outer_product(mirror, mirror);
    for (int d = 0; d < dim; ++d)
      frame[d][d] += 1;
    return frame;
  }

  /** A unit vector in the range of a @p projector that is not zero. */
  template <int dim>
  Tensor<1, dim>
  direction_of(const Tensor<2, dim> &projector)
  {
    int largest = 0;
    for (int d = 1; d < dim; ++d)
      if (projector[d][d] > projector[largest][largest])
        largest = d;
    return projector[largest] / projector[largest].norm();
  }

  /**
   * At the nodes of the moving boundary, the coarse unknowns of a vector are
   * its normal and tangential components. Only the first feels the Robin
   * term, and point smoothers would otherwise stall on the others. Where nodes
   * slide on a wall, the frames part the free components from the held ones.
   */
  template <int dim>
  class NormalFrames
  {
  public:
    /** Has no frames if the unknown is a scalar. */
    NormalFrames(const EllipticOperator<dim> &fine,
                 const NodalSpace<dim>       &coarse);

    /** The axes as rows, or null where they are the Cartesian ones. */
    const Tensor<2, dim> *
    at(unsigned int local_node) const;

    /** Whether a component, in the frames, is held at zero. */
    bool
    is_held(const unsigned int local_node, const unsigned int component) const
    {
      return ((held_components[local_node] >> component) & 1U) != 0;
    }

    /** Sets those of a @p field to zero. */
    void
    clear_held(NodalVector &field) const;

    /** Takes Cartesian components into the frames, and back: each is a
     * reflection. */
    void
    reflect(NodalVector &field) const;

  private:
    const NodalSpace<dim>      &coarse;
    std::vector<Tensor<2, dim>> frames;
    std::vector<unsigned int>   frame_of_node;

    /** A bit for each, by local node. */
    std::vector<unsigned char> held_components;

    /** The owned nodes that have a frame, and the owned entries that are held.
     */
    std::vector<unsigned int> framed_nodes, held_entries;
  };
} // namespace comoving
