#include <comoving/base/format.h>
#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/surgery/gaps.h>
#include <comoving/geometry/surgery/opening.h>
#include <comoving/geometry/surgery/wet_wall.h>

#include <gtest/gtest.h>

#include <random>

#include "meshed.h"

namespace comoving::testing_shapes
{
  TEST(Surgery, TwoDiscsMergeOnEitherSideAndKeepTheirArea)
  {
    std::mt19937                           random(7);
    std::uniform_real_distribution<double> uniform(0.3, 1);
    for (const bool are_holes : {false, true})
      {
        const double radius = uniform(random), width = 1e-3 * uniform(random),
                     angle = uniform(random);
        const Point<2> ray(std::cos(angle), std::sin(angle)),
          center = (1 + radius + width) * ray;
        const Meshed<2>  meshed(moving("level set",
                                      "min(hypot(x, y) - 1, hypot(x - " +
                                        all_digits(center[0]) + ", y - " +
                                        all_digits(center[1]) + ") - " +
                                        all_digits(radius) + ")"),
                               4);
        const Surface<2> discs =
          are_holes ? reversed(meshed.boundary()) : meshed.boundary();
        const Strands strands(discs);

        const std::vector<Gap> gaps = find_gaps(strands, nullptr, 0.02);
        ASSERT_FALSE(gaps.empty());
        for (const Gap &gap : gaps)
          {
            EXPECT_NEAR(gap.width(), width, 1e-6);
            EXPECT_EQ(gap.is_in_domain, are_holes);
          }

        constexpr double disc_radius = 4e-3;
        const auto       opening =
          open_up({strands,
                   {are_holes ? 1 : -1, disc_radius, nullptr, {}},
                   {gaps[0].place}});
        ASSERT_TRUE(opening);
        EXPECT_EQ(opening->n_parts, 1U);
        EXPECT_EQ(opening->n_bridges, 2U);
        EXPECT_FALSE(find_contact(opening->moving, {}, disc_radius));
        EXPECT_NEAR(
          WetWall(opening->moving, nullptr).volume(opening->moving, false),
          WetWall(discs, nullptr).volume(discs, false),
          1e-13);

        const FaceIndex<2> index(discs);
        for (const Point<2> &node : opening->moving.nodes)
          EXPECT_LT(index.nearest(node).distance,
                    node.distance(ray) < 0.25 ? 2 * disc_radius : 1e-9);
      }
  }
} // namespace comoving::testing_shapes
