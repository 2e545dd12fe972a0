#include <comoving/base/config.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/volume/even_triangles.h>
#include <comoving/geometry/volume/skins.h>

#include <gtest/gtest.h>

#include "meshed.h"

namespace comoving::testing_shapes
{
  TEST(Skins, ABallThatCrossesABoxGetsEvenTrianglesAlongItsSeams)
  {
    const RadialSurface ball{{0.2, 0.1, 0},
                             [](const Tensor<1, 3> &) { return 1.; }};
    std::string         doubt;
    const Skin          skin = with_even_triangles(
      skin_of(
        {solid_of(ball), solid_of(box_surface({{0.2, -2, 0}, {3, 2, 2}}))},
        doubt),
      GradedSizes<3>(0, 0.2, 0.5));
    EXPECT_EQ(doubt, "");
    EXPECT_EQ(skin.patches.size(), 3U);

    std::set<std::pair<unsigned int, unsigned int>> edges;
    double                                          volume = 0;
    for (const Skin::Triangle &triangle : skin.triangles)
      {
        volume += skin.middle(triangle) * skin.area_vector(triangle) / 6;
        EXPECT_GT(skin.area_vector(triangle).norm(), 0.2 * 0.2 / 4);
        for (unsigned int k = 0; k < 3; ++k)
          {
            const Point<3> &x = skin.points[triangle.vertices[k]];
            EXPECT_LT(x.distance(skin.patches[triangle.patch].foot(x).first),
                      1e-9);
            EXPECT_TRUE(
              edges
                .emplace(triangle.vertices[k], triangle.vertices[(k + 1) % 3])
                .second);
          }
      }
    for (const auto &[a, b] : edges)
      EXPECT_EQ(edges.count({b, a}), 1U);
    EXPECT_EQ(skin.points.size() + skin.triangles.size() - edges.size() / 2,
              2U);
    EXPECT_NEAR(volume, numbers::PI / 3, 0.03);
  }

#ifdef COMOVING_WITH_GMSH
  TEST(ParallelAnyShape, TwoBallsKeepEachVolumeThroughARemeshing)
  {
    Meshed<3> meshed(
      moving("level set",
             "min(x^2 + y^2 + z^2 - 1, (x - 3)^2 + y^2 + z^2 - 0.25)") +
        Entries{"Cells per turn=14"},
      3);
    EXPECT_NEAR(meshed.enclosed(), 1.5 * numbers::PI, 1e-3);

    Surface<3> old = meshed.boundary();
    for (Point<3> &node : old.nodes)
      node[1] *= 1.2;
    meshed.mesh = meshed.geometry.remesh(old, meshed.boundary(false), 1e-4, {});
    EXPECT_GT(meshed.quality(), 0.2);
    EXPECT_LT(distance_between(old, meshed.boundary()), 2e-3);

    const auto volumes_of = [](const Surface<3> &surface) {
      const auto parts = surface.components();
      EXPECT_EQ(parts.size(), 2U);
      return std::minmax({surface.signed_volume(parts.front()),
                          surface.signed_volume(parts.back())});
    };
    EXPECT_NEAR(
      volumes_of(meshed.boundary()).first, volumes_of(old).first, 1e-6);
    EXPECT_NEAR(
      volumes_of(meshed.boundary()).second, volumes_of(old).second, 1e-6);
  }
#endif
} // namespace comoving::testing_shapes
