#pragma once

#include <comoving/geometry/geometry.h>
#include <comoving/input/parameters.h>
#include <comoving/mesh/moving_mesh.h>

#include <memory>
#include <string>

namespace comoving
{
  /** The region between a moving unit ball and a fixed one of radius 1/2. */
  template <int dim>
  std::unique_ptr<MovingMesh<dim>>
  make_shell(const unsigned int degree,
             const double       mesh_size,
             const unsigned int level = 0)
  {
    ParameterSource source;
    for (const char *assignment : {"Moving boundary/Shape=ball",
                                   "Moving boundary/Radius=1",
                                   "Fixed boundary/Shape=ball",
                                   "Fixed boundary/Radius=0.5",
                                   "Cells per turn=0"})
      source.set(std::string("Geometry/") + assignment);
    source.set("Geometry/Mesh size=" + std::to_string(mesh_size));
    source.set("Dimension=" + std::to_string(dim));

    const Parameters parameters(
      source,
      [](ParameterHandler &prm, int) {
        Geometry<dim>::declare_parameters(prm);
      },
      MPI_COMM_WORLD);
    const Geometry<dim> geometry(parameters.root(), degree, MPI_COMM_WORLD);
    return std::make_unique<MovingMesh<dim>>(
      geometry.initial_mesh({level}), degree, MPI_COMM_WORLD);
  }

  /** The same @p value for each face of the fixed boundary. */
  template <int dim>
  std::vector<bool>
  on_all_faces(const MovingMesh<dim> &mesh, const bool value)
  {
    return std::vector<bool>(mesh.fixed_boundary().surface().n_faces(), value);
  }

  /** The position of a locally owned node. */
  template <int dim>
  Point<dim>
  position_of(const MovingMesh<dim> &mesh, const unsigned int node)
  {
    Point<dim> point;
    for (int d = 0; d < dim; ++d)
      point[d] = mesh.positions().local_element(dim * node + d);
    return point;
  }
} // namespace comoving
