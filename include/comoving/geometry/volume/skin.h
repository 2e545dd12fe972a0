#pragma once

#include <comoving/geometry/boundary/tagged_surface.h>

#include <optional>

namespace comoving
{
  /** A smooth part of the boundary of a 3D domain. */
  struct SkinPatch
  {
    /** The normal has unit length, and either sign. */
    using Foot = std::pair<Point<3>, Tensor<1, 3>>;

    std::function<Foot(const Point<3> &)> foot;
    FaceTag                               tag;

    /** That which a fixed patch bounds. A moving one bounds both. */
    unsigned int phase = 0;

    /** If the connected boundary of the first phase that a moving patch is part
     * of must enclose a given signed volume. */
    std::optional<double> volume = {};
  };

  /**
   * Flat triangles along the boundary of one or two phases. Their normals point
   * out of their phase, and on moving patches out of the first.
   */
  struct Skin
  {
    struct Triangle
    {
      std::array<unsigned int, 3> vertices;
      unsigned int                patch;

      /** That of the patch there, which a sliver would not show. */
      Tensor<1, 3> normal;

      /** A length over which the patch is nearly flat there. */
      double scale;
    };

    Point<3>
    middle(const Triangle &triangle) const
    {
      const auto &[a, b, c] = triangle.vertices;
      return (points[a] + points[b] + points[c]) / 3;
    }

    /** The normal times twice the area. */
    Tensor<1, 3>
    area_vector(const Triangle &triangle) const
    {
      const auto &[a, b, c] = triangle.vertices;
      return cross_product_3d(points[b] - points[a], points[c] - points[a]);
    }

    std::vector<Point<3>>  points;
    std::vector<Triangle>  triangles;
    std::vector<SkinPatch> patches;
    bool                   has_both_sides = false;
  };
} // namespace comoving
