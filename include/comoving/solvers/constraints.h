#pragma once

#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/medium.h>

namespace comoving
{
  /** What an elliptic problem solves for, and where that is held at zero. */
  struct Unknown
  {
    /** A vector is a velocity, which is free along the wall where nodes slide.
     */
    bool is_vector;
    bool is_held_on_moving;
    bool is_held_on_fixed;

    /**
     * Whether it moves the mesh: cells then have the weights of
     * stiffening_of(), and nothing has that of an axis.
     */
    bool is_stiffened = false;

    /** If not empty, only these faces of the fixed boundary hold it. */
    std::vector<bool> held_faces = {};

    /** Null for the Laplace operator. */
    const Medium *medium = nullptr;

    /** What a second phase's nodes on the moving boundary are. */
    enum class Facing
    {
      held,
      /** Equal to the first phase's. Only for a scalar. */
      joined,
      free
    };
    Facing facing = Facing::held;
  };

  /** For each node of a @p surface, whether one of its @p faces is set. */
  template <int dim>
  std::vector<bool>
  nodes_of_faces(const Surface<dim> &surface, const std::vector<bool> &faces)
  {
    AssertDimension(faces.size(), surface.n_faces());
    std::vector<bool> nodes(surface.nodes.size());
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      for (const unsigned int i : surface.face(f))
        nodes[i] = nodes[i] || faces[f];
    return nodes;
  }

  /** For each node of a @p coarse boundary, the one of @p fine in its place. */
  template <int dim>
  std::vector<unsigned int>
  same_nodes(const Surface<dim> &coarse, const Surface<dim> &fine);

  /**
   * Where an Unknown is zero or tangent to the wall, on the mesh's own space or
   * the linear one. It is valid until the mesh moves.
   *
   * AffineConstraints would have to be rebuilt and closed for each solve, as
   * the tangents turn, and the kernels would look up every node in it.
   */
  template <int dim>
  class Constraints
  {
  public:
    Constraints(const MovingMesh<dim> &mesh,
                const Unknown         &unknown,
                const NodalSpace<dim> &space);

    /** Projects the locally owned entries. Collective if phases are joined. */
    void
    apply(NodalVector &field) const;

    /** The part of that for the nodes that are held. */
    void
    clear_held(NodalVector &field) const;

    /** The part that gives joined nodes their mean. */
    void
    join(NodalVector &field) const;

    /** For each node of the fixed boundary, whether all components are zero. */
    std::vector<bool> is_held_on_fixed;

    /** The local nodes of which that is so, the owned ones first. */
    std::vector<unsigned int> held;

    struct Slider
    {
      unsigned int on_fixed;

      /** Projects onto the directions that are free. */
      Tensor<2, dim> freedom;
    };

    /** All that slide, on any rank. */
    std::vector<Slider> sliders;

    /** The local ones, the owned ones first, and their places among those. */
    std::vector<std::pair<unsigned int, unsigned int>> local_sliders;

  private:
    const NodalSpace<dim> &space;
    bool                   is_joined;
    unsigned int           n_components;
    unsigned int           n_owned_nodes;
  };
} // namespace comoving
