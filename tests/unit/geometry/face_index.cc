#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/boundary/measures.h>

#include <gtest/gtest.h>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    template <int dim>
    void
    expect_distance_between_balls(const double tolerance)
    {
      const Surface<dim> unit = Meshed<dim>(moving("ball", "1"), 4).boundary();
      Surface<dim> other = Meshed<dim>(moving("ball", "1.2"), 3).boundary();
      EXPECT_NEAR(distance_between(unit, other), 0.2, tolerance);
      EXPECT_LT(distance_between(unit, unit), 1e-13);
      EXPECT_NEAR(own_scale(other), 2.4, 0.02);

      for (Point<dim> &node : other.nodes)
        node[0] += 0.1;
      EXPECT_NEAR(distance_between(other, unit), 0.3, 10 * tolerance);
    }
  } // namespace

  TEST(FaceIndex, MeasuresBetweenBalls)
  {
    expect_distance_between_balls<2>(1e-5);
    expect_distance_between_balls<3>(1e-4);
  }

  TEST(FaceIndex, SeesAComponentThatOnlyOneSurfaceHas)
  {
    const Surface<2> one = Meshed<2>(moving("ball", "1"), 3).boundary();
    const Surface<2> two =
      Meshed<2>(
        moving("level set", "min(hypot(x, y) - 1, hypot(x - 3, y) - 0.5)"), 3)
        .boundary();
    EXPECT_NEAR(distance_between(one, two), 2.5, 1e-3);
    EXPECT_NEAR(own_scale(two), 2, 1e-2);
  }
} // namespace comoving::testing_shapes
