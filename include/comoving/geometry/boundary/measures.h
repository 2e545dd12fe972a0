#pragma once

#include <comoving/geometry/boundary/face_rule.h>
#include <comoving/numerics/box.h>

namespace comoving
{
  /** The box around the nodes of some @p faces. */
  template <int dim>
  Box<dim>
  box_around(const Surface<dim>              &surface,
             const std::vector<unsigned int> &faces)
  {
    Box<dim> box;
    for (const unsigned int f : faces)
      for (const unsigned int node : surface.face(f))
        box.include(surface.nodes[node]);
    return box;
  }

  /**
   * The longest side of the box around the largest component: the length that
   * tolerances and sizes on the moving boundary are measured by.
   */
  template <int dim>
  double
  own_scale(const Surface<dim>                           &surface,
            const std::vector<std::vector<unsigned int>> &components)
  {
    double longest = 0;
    for (const std::vector<unsigned int> &faces : components)
      {
        const Box<dim> box = box_around(surface, faces);
        longest =
          std::max(longest, (box.upper - box.lower)[box.longest_axis()]);
      }
    return longest;
  }

  template <int dim>
  double
  own_scale(const Surface<dim> &surface)
  {
    return own_scale(surface, surface.components());
  }

  /**
   * The signed volume between some @p faces and an @p apex. Over all parts of
   * a domain's boundary, open or closed, these add up to its volume.
   */
  template <int dim>
  double
  cone_volume(const Surface<dim>              &surface,
              const std::vector<unsigned int> &faces,
              const Point<dim>                &apex)
  {
    const FaceRule<dim>           &rule = FaceRule<dim>::of(surface.degree);
    std::vector<SurfacePoint<dim>> points(rule.size());
    double                         volume = 0;
    for (const unsigned int f : faces)
      {
        rule.evaluate(surface, f, points.data());
        const Tensor<1, dim> offset = surface.nodes[surface.face(f)[0]] - apex;
        for (unsigned int q = 0; q < points.size(); ++q)
          volume += rule.weights[q] *
                    ((points[q].position + offset) * points[q].area_vector());
      }
    return volume / dim;
  }
} // namespace comoving
