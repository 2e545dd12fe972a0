#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/array_view.h>
#include <deal.II/base/point.h>

#include <array>
#include <vector>

namespace comoving
{
  /** A point of a Surface and the derivatives of its face's map there. */
  template <int dim>
  struct SurfacePoint
  {
    /** The normal out of the domain, times the length or area element. */
    Tensor<1, dim>
    area_vector() const;

    Point<dim>                          position;
    std::array<Tensor<1, dim>, dim - 1> tangents;
  };

  /**
   * Curves (2D) or surfaces (3D) made of polynomial faces, such as the moving
   * or the fixed boundary of a mesh. Every rank holds all of it.
   *
   * The nodes of a face are its Gauss-Lobatto points in lexicographic order.
   * In 2D the domain is to the left of each face; in 3D the cross product of
   * the two tangents points out of the domain.
   */
  template <int dim>
  struct Surface
  {
    unsigned int
    n_faces() const
    {
      return groups.size();
    }

    unsigned int
    nodes_per_face() const
    {
      return dim == 2 ? degree + 1 : (degree + 1) * (degree + 1);
    }

    /** The indices into `nodes` of a face. */
    ArrayView<const unsigned int>
    face(const unsigned int f) const
    {
      AssertIndexRange(f, n_faces());
      return {face_nodes.data() + std::size_t(f) * nodes_per_face(),
              nodes_per_face()};
    }

    /** The point of face @p f at @p unit_point in the unit interval or square.
     */
    SurfacePoint<dim>
    evaluate(unsigned int f, const Point<dim - 1> &unit_point) const;

    /** The faces of each connected component; in 2D, in order along it, and
     * from its start if it is open. */
    std::vector<std::vector<unsigned int>>
    components() const;

    /**
     * The area or volume inside the given closed component: positive if the
     * domain is inside it, and negative around a hole. An open curve is
     * closed by its chord.
     */
    double
    signed_volume(const std::vector<unsigned int> &component) const;

    /** The diagonal of the box around the nodes; zero without any. */
    double
    diameter() const;

    unsigned int              degree = 1;
    std::vector<Point<dim>>   nodes;
    std::vector<unsigned int> face_nodes;

    /** For each face, its physical number in a mesh file, or else 0. */
    std::vector<unsigned int> groups;
  };
} // namespace comoving
