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

  /**
   * At the nodes of the moving boundary, the coarse unknowns of a vector are
   * its normal and tangential components. Only the first feels the Robin
   * term, and point smoothers would otherwise stall on the others.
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

    /** Takes Cartesian components into the frames, and back: each is a
     * reflection. */
    void
    reflect(NodalVector &field) const;

  private:
    const NodalSpace<dim>      &coarse;
    std::vector<Tensor<2, dim>> frames;
    std::vector<unsigned int>   frame_of_node;
  };
} // namespace comoving
