#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/numerics/box.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/quadrature_lib.h>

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
  own_scale(const Surface<dim> &surface)
  {
    double longest = 0;
    for (const std::vector<unsigned int> &faces : surface.components())
      {
        const Box<dim> box = box_around(surface, faces);
        longest =
          std::max(longest, (box.upper - box.lower)[box.longest_axis()]);
      }
    return longest;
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
    // Exact for the polynomial x . area_vector, and dear to build.
    static const auto rules = [] {
      std::vector<Quadrature<dim - 1>> all;
      for (unsigned int p = 1; p <= max_degree; ++p)
        all.push_back(QGauss<dim - 1>((dim * p + 1) / 2));
      return all;
    }();
    AssertIndexRange(surface.degree - 1, rules.size());
    const Quadrature<dim - 1> &rule = rules[surface.degree - 1];

    double volume = 0;
    for (const unsigned int f : faces)
      for (unsigned int q = 0; q < rule.size(); ++q)
        {
          const SurfacePoint<dim> point = surface.evaluate(f, rule.point(q));
          volume +=
            rule.weight(q) * ((point.position - apex) * point.area_vector());
        }
    return volume / dim;
  }
} // namespace comoving
