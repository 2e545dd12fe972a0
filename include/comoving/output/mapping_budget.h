#pragma once

#include <comoving/mesh/moving_mesh.h>

namespace comoving
{
  /**
   * Whether the outputs work on the mesh's MappingFEField. On a large mesh it
   * costs too much, as it needs a second DoFHandler. Measured in 2D, it raises
   * a run's peak of 150 MB by 12 MB on 130,000 nodes of degree 3. On 170,000
   * nodes of degree 1 it holds 11 MB and takes 0.13 s, nearly a step's time; in
   * 3D, 25 MB and 0.31 s. FEValues is also slow at a high degree: on 42 cells
   * of degree 6 in 3D, the norms take 153 ms in place of 0.5. The same on all
   * ranks.
   */
  template <int dim>
  bool
  can_afford_mapping(const MovingMesh<dim> &mesh)
  {
    constexpr std::uint64_t most_nodes     = 50'000;
    constexpr unsigned int  highest_degree = 4;
    return mesh.n_nodes() <= most_nodes && mesh.degree() <= highest_degree;
  }
} // namespace comoving
