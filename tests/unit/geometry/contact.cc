#include <comoving/geometry/boundary/contact.h>
#include <comoving/numerics/lagrange_basis.h>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

namespace comoving
{
  namespace
  {
    constexpr double full_turn = 2 * numbers::PI;

    /** Adds the closed curve with period 1, or surface with periods 1 and 1. */
    template <int dim>
    void
    add_periodic(Surface<dim>                                    &surface,
                 const unsigned int                               n,
                 const std::function<Point<dim>(double, double)> &map)
    {
      const unsigned int p = surface.degree, m = n * p;
      const unsigned int first = surface.nodes.size();
      const auto         at    = [&](const unsigned int i) {
        const unsigned int face = i / p;
        return (face + LagrangeBasis::of_degree(p).points[i % p]) / n;
      };
      for (unsigned int j = 0; j < (dim == 3 ? m : 1); ++j)
        for (unsigned int i = 0; i < m; ++i)
          surface.nodes.push_back(map(at(i), at(j)));
      for (unsigned int f = 0; f < (dim == 3 ? n * n : n); ++f)
        {
          surface.groups.push_back(0);
          for (unsigned int j = 0; j <= (dim == 3 ? p : 0); ++j)
            for (unsigned int i = 0; i <= p; ++i)
              surface.face_nodes.push_back(first + (f % n * p + i) % m +
                                           (f / n * p + j) % m * m);
        }
    }

    /** A negative radius makes a hole. */
    Surface<2>
    with_circle(const Point<2>    &center,
                const double       radius,
                const unsigned int n       = 17,
                Surface<2>         surface = {6, {}, {}, {}})
    {
      add_periodic<2>(surface, n, [&](const double s, double) {
        return center + Point<2>(std::abs(radius) * std::cos(full_turn * s),
                                 radius * std::sin(full_turn * s));
      });
      return surface;
    }

    /** Around the z axis; a negative radius of the tube makes a hole. */
    Surface<3>
    with_torus(const Point<3>    &center,
               const double       tube,
               const unsigned int n,
               Surface<3>         surface = {4, {}, {}, {}})
    {
      add_periodic<3>(surface, n, [&](const double s, const double t) {
        const double r = 1 + std::abs(tube) * std::cos(full_turn * t + 0.1);
        return center + Point<3>(r * std::cos(full_turn * s),
                                 r * std::sin(full_turn * s),
                                 tube * std::sin(full_turn * t + 0.1));
      });
      return surface;
    }

    /** Two lobes joined by a neck of the given width at the origin. */
    Surface<2>
    peanut(const double neck, const double direction = 1)
    {
      Surface<2> surface{5, {}, {}, {}};
      add_periodic<2>(surface, 45, [&](const double s, double) {
        const double x = std::cos(full_turn * s);
        return Point<2>(
          x, direction * std::sin(full_turn * s) * (neck / 2 + x * x));
      });
      return surface;
    }
  } // namespace

  TEST(Contact, MeasuresGapsFarNarrowerThanAFaceInAnyUnits)
  {
    std::mt19937                           random(1);
    std::uniform_real_distribution<double> angles(0, full_turn);
    for (const double unit : {1e-6, 1., 1e6})
      for (const double gap : {1e-2, 1e-3, 1e-5, 1e-7, -1e-7, -1e-3, -0.3})
        for (unsigned int trial = 0; trial < 10; ++trial)
          {
            const double   angle = angles(random);
            const Point<2> ray(unit * std::cos(angle), unit * std::sin(angle));
            const auto     contact =
              find_contact(with_circle({}, unit),
                           with_circle((0.7 - gap) * ray, -0.3 * unit),
                           2e-3 * unit);
            ASSERT_EQ(contact.has_value(), gap < 2e-3);
            if (!contact)
              continue;
            EXPECT_NEAR(
              contact->gap / unit, std::max(gap, 0.), gap > 0 ? gap / 50 : 0);
            EXPECT_TRUE(contact->with_fixed_boundary);
            EXPECT_TRUE(contact->across_domain);
            EXPECT_NEAR(contact->place.norm() / unit, 1, 1e-3);
          }
  }

  TEST(Contact, TellsAPinchFromAMerger)
  {
    for (const double width : {1e-4, -1e-4, -0.1})
      {
        const auto pinch = find_contact(peanut(width), {}, 2e-3);
        ASSERT_TRUE(pinch);
        EXPECT_NEAR(pinch->gap, std::max(width, 0.), 1e-6);
        EXPECT_TRUE(pinch->across_domain);
        EXPECT_FALSE(pinch->with_fixed_boundary);

        const auto bubble = find_contact(
          peanut(width, -1), with_circle({}, 3, 17, {5, {}, {}, {}}), 2e-3);
        ASSERT_TRUE(bubble);
        EXPECT_FALSE(bubble->across_domain);

        const auto drops = find_contact(
          with_circle({0, 2 + width}, 1, 17, with_circle({}, 1)), {}, 2e-3);
        ASSERT_TRUE(drops);
        EXPECT_NEAR(drops->gap, std::max(width, 0.), 1e-6);
        EXPECT_FALSE(drops->across_domain);
      }
    EXPECT_FALSE(find_contact(peanut(3e-3), {}, 2e-3));
  }

  TEST(Contact, SeesABoundaryThatHasPassedWhollyThroughAnother)
  {
    for (const auto &well :
         {with_circle({1.5, 0.2}, -0.1), with_circle({0.1, 0}, -2)})
      {
        const auto contact = find_contact(with_circle({}, 1), well, 1e-3);
        ASSERT_TRUE(contact);
        EXPECT_EQ(contact->gap, 0);
        EXPECT_TRUE(contact->with_fixed_boundary);
      }

    const auto swallowed =
      find_contact(with_circle({}, -0.1, 9, with_circle({}, -0.5)),
                   with_circle({}, 3),
                   1e-3);
    ASSERT_TRUE(swallowed);
    EXPECT_FALSE(swallowed->with_fixed_boundary);
  }

  TEST(Contact, IgnoresCornersTinyFacesAndSmallComponents)
  {
    const std::array<Point<2>, 4> wedge{
      {{0, 0}, {1, 0}, {std::cos(0.2), std::sin(0.2)}, {0, 0}}};
    for (const unsigned int n : {3, 30, 3000})
      {
        Surface<2> surface;
        add_periodic<2>(surface, n, [&](const double s, double) {
          const auto side = static_cast<unsigned int>(3 * s);
          return wedge[side] + (3 * s - side) * (wedge[side + 1] - wedge[side]);
        });
        EXPECT_FALSE(find_contact(surface, {}, 5e-3));
      }

    EXPECT_FALSE(find_contact(with_circle({}, 1, 2000), {}, 0.05));
    EXPECT_FALSE(
      find_contact(with_circle({}, -1e-4, 40), with_circle({}, 1), 2e-3));
    EXPECT_FALSE(find_contact(with_torus({}, 0.4, 30), {}, 0.3));
  }

  TEST(Contact, MeasuresGapsAndCrossingsIn3D)
  {
    for (const double gap : {1e-2, 1e-3, 1e-5, -1e-5, -0.2})
      {
        const Point<3> center  = (2.8 + gap) * Point<3>(0.6, 0.8, 0);
        const auto     outside = find_contact(
          with_torus(center, 0.4, 19, with_torus({}, 0.4, 22)), {}, 3e-3);
        const auto inside =
          find_contact(with_torus({}, 0.4, 22),
                       with_torus({0, 0, 0.2 - gap}, -0.2, 19),
                       3e-3);
        ASSERT_EQ(outside.has_value(), gap < 3e-3);
        ASSERT_EQ(inside.has_value(), gap < 3e-3);
        if (!outside || !inside)
          continue;
        for (const Contact<3> &contact : {*outside, *inside})
          EXPECT_NEAR(contact.gap, std::max(gap, 0.), gap > 0 ? gap / 20 : 0);
        EXPECT_FALSE(outside->across_domain);
        EXPECT_TRUE(inside->across_domain);
        EXPECT_TRUE(inside->with_fixed_boundary);
      }
    EXPECT_TRUE(find_contact(
      with_torus({}, 0.4, 12), with_torus({0, 0, 1}, -0.2, 12), 3e-3));
  }

  TEST(ParallelContact, FindsWhatOneRankFinds)
  {
    const auto expect_the_same = [](const auto &moving, const auto &fixed) {
      const auto alone  = find_contact(moving, fixed, 0.02),
                 shared = find_contact(moving, fixed, 0.02, MPI_COMM_WORLD);
      ASSERT_TRUE(alone && shared);
      EXPECT_EQ(shared->gap, alone->gap);
      EXPECT_EQ(shared->across_domain, alone->across_domain);
      EXPECT_LT(shared->place.distance(alone->place), 1e-12);
    };
    for (const double angle : {0.3, 2.5, 5.})
      {
        const Point<2> way(std::cos(angle), std::sin(angle));
        // Near the moving circle, and wholly beyond it.
        for (const double distance : {0.49, 2.})
          expect_the_same(with_circle({}, 1),
                          with_circle(distance * way, -0.5));
        expect_the_same(
          with_torus(
            {}, 0.4, 22, with_torus({2.81 * way[0], 2.81 * way[1], 0}, 0.4, 9)),
          Surface<3>());
      }
  }
} // namespace comoving
