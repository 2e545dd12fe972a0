#include <comoving/base/format.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/shapes/outline.h>

#include <gtest/gtest.h>

#include <random>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    using Places = std::vector<Point<2>>;

    const Entries keep_inside  = {"Moving boundary/Domain side=inside"},
                  keep_outside = {"Moving boundary/Domain side=outside"},
                  around_wall  = {"Fixed boundary/Domain side=outside"},
                  about_axis   = {"Axisymmetric=true"},
                  unit_disc    = moving("ball", "1"),
                  on_floor     = fixed("box", "3, 2; -3, 0"),
                  in_channel   = fixed("box", "-2, -1; 3, 1");

    Entries
    moving_center(const std::string &center)
    {
      return {"Moving boundary/Center=" + center};
    }

    double
    area_of(const std::vector<Curve> &loops)
    {
      double area = 0;
      for (const Curve &loop : loops)
        area += Outline(loop).area_over_chord(0, loop.n_pieces);
      return area;
    }

    /** The loops of a domain, without a mesh. */
    struct Unmeshed
    {
      explicit Unmeshed(const Entries &entries)
        : parameters(
            Meshed<2>::source(entries),
            [](ParameterHandler &prm, int) {
              Geometry<2>::declare_parameters(prm);
            },
            MPI_COMM_WORLD)
        , geometry(parameters.root().subsection("Geometry"))
        , front(shape("Moving boundary"))
        , wall(shape("Fixed boundary"))
        , domain(geometry, *front, wall.get(), geometry.flag("Axisymmetric"))
      {}

      std::unique_ptr<shapes::Interface<2>>
      shape(const std::string &name) const
      {
        const Section section = geometry.subsection(name);
        if (section.text("Shape") == "none")
          return nullptr;
        return shapes::Plugins<2>::entries()
          .at(section.text("Shape"))
          .create(section);
      }

      Parameters                            parameters;
      Section                               geometry;
      std::unique_ptr<shapes::Interface<2>> front, wall;
      FirstDomain                           domain;
    };

    /** Checks the loops, and the mesh that is made of them. */
    void
    expect_domain(const Entries     &entries,
                  const double       area,
                  const Places      &ends,
                  const unsigned int n_corners,
                  const double       tolerance = 1e-14)
    {
      SCOPED_TRACE(::testing::PrintToString(entries));
      try
        {
          const Unmeshed unmeshed(entries);
          unsigned int   n_found = 0;
          for (const Curve &loop : unmeshed.domain.loops)
            {
              const Outline outline(loop);
              for (const Outline::Arc &arc : outline.arcs(0.1))
                n_found += arc.turn ? 1 : 0;
              for (unsigned int i = 0; i < loop.n_pieces && !ends.empty(); ++i)
                EXPECT_GT(loop.position(i).distance(loop.position(i + 1)),
                          1e-6 * outline.length());
            }
          EXPECT_EQ(n_found, n_corners);

          const Meshed<2> meshed(entries, 4);
          EXPECT_GT(meshed.quality(), 0.2);
          EXPECT_TRUE(meshed.geometry.warnings().empty())
            << meshed.geometry.warnings()[0];
          const TaggedSurface<2> boundary    = meshed.mesh.boundary(8, 0);
          double                 meshed_area = 0;
          for (const auto &component : boundary.components())
            meshed_area += boundary.signed_volume(component);
          EXPECT_NEAR(meshed_area, area, 1e-9 * area);

          const Surface<2> front = boundary.part(FaceKind::moving);
          const auto       rim   = rim_vertices(front);
          EXPECT_EQ(rim.size(), ends.size());
          for (const Point<2> &end : ends)
            {
              double distance = 1;
              for (const unsigned int v : rim)
                distance = std::min(distance, front.nodes[v].distance(end));
              EXPECT_LT(distance, tolerance) << end;
            }
          if (meshed.geometry.surroundings().is_axisymmetric)
            {
              for (const Point<2> &node : boundary.nodes)
                {
                  EXPECT_TRUE(node[0] == 0 || node[0] > 1e-7) << node;
                }
            }
        }
      catch (const std::exception &error)
        {
          ADD_FAILURE() << error.what();
        }
    }

    /** By the clipping of Sutherland and Hodgman. */
    double
    area_in_box(Places polygon, const Box<2> &box)
    {
      for (unsigned int side = 0; side < 4; ++side)
        {
          const auto depth = [&, d = side / 2](const Point<2> &x) {
            return side % 2 == 0 ? x[d] - box.lower[d] : box.upper[d] - x[d];
          };
          Places clipped;
          for (std::size_t i = 0; i < polygon.size(); ++i)
            {
              const Point<2> a = polygon[i],
                             b = polygon[(i + 1) % polygon.size()];
              if (depth(a) >= 0)
                clipped.push_back(a);
              if (depth(a) * depth(b) < 0)
                clipped.push_back(a +
                                  depth(a) / (depth(a) - depth(b)) * (b - a));
            }
          polygon = clipped;
        }
      double area = 0;
      for (std::size_t i = 0; i < polygon.size(); ++i)
        area += cross(polygon[i], polygon[(i + 1) % polygon.size()]) / 2;
      return area;
    }

    std::string
    as_entry(const Places &points)
    {
      std::string text;
      for (const Point<2> &x : points)
        text += all_digits(x[0]) + ", " + all_digits(x[1]) + "; ";
      return text;
    }

    constexpr double disc_area = numbers::PI;
    const double     root_of_3 = std::sqrt(3.), root_of_half = std::sqrt(0.5);
  } // namespace

  TEST(CrossingShapes, ADiscIsCutByWalls)
  {
    const Places poles = {{-1, 0}, {1, 0}};
    expect_domain(unit_disc + on_floor + keep_inside, disc_area / 2, poles, 2);
    expect_domain(
      unit_disc + on_floor + keep_outside, 12 - disc_area / 2, poles, 6);
    expect_domain(unit_disc + moving_center("0, 0.5") + on_floor + keep_inside,
                  2 * disc_area / 3 + root_of_3 / 4,
                  {{-root_of_3 / 2, 0}, {root_of_3 / 2, 0}},
                  2);
    expect_domain(unit_disc + fixed("box", "0, 0; 2, 2") + keep_inside,
                  disc_area / 4,
                  {{1, 0}, {0, 1}},
                  3);
    expect_domain(unit_disc + fixed("box", "0, 0; 1, 1") + keep_inside,
                  disc_area / 4,
                  {{1, 0}, {0, 1}},
                  3);

    const Entries pillar =
      fixed("ball", "1") + Entries{"Fixed boundary/Center=1, 0"};
    const Places tips = {{0.5, root_of_3 / 2}, {0.5, -root_of_3 / 2}};
    const double lens = 2 * disc_area / 3 - root_of_3 / 2;
    expect_domain(unit_disc + pillar + keep_inside, lens, tips, 2);
    expect_domain(unit_disc + pillar + keep_inside + around_wall,
                  disc_area - lens,
                  tips,
                  2);
  }

  TEST(CrossingShapes, ACommonSideIsWall)
  {
    const Places feet  = {{-1, 0}, {1, 0}};
    const auto   block = moving("box", "-1, 0; 1, 1") + on_floor;
    expect_domain(block + keep_inside, 2, feet, 4);
    expect_domain(block + keep_outside, 10, feet, 8);
    expect_domain(moving("box", "-2, -1; 0, 1") + in_channel + keep_outside,
                  6,
                  {{0, -1}, {0, 1}},
                  4);
    expect_domain(moving("level set", "max(-y, x^2 + y^2 - 1)") + on_floor +
                    keep_inside,
                  disc_area / 2,
                  feet,
                  2,
                  1e-8);
  }

  TEST(CrossingShapes, ALevelSetNeedNotBeClosed)
  {
    const auto front = [](const std::string &expression) {
      return moving("level set", expression) + in_channel;
    };
    const Places ends = {{-0.1, -1}, {-0.1, 1}};
    expect_domain(front("x + 0.1*cos(2*pi*y)") + keep_inside, 4, ends, 4);
    expect_domain(front("x + 0.1*cos(2*pi*y)") + keep_outside, 6, ends, 4);
    expect_domain(
      front("x - abs(y)/2") + keep_inside, 4.5, {{0.5, -1}, {0.5, 1}}, 5);
    expect_domain(moving("level set", "x - y") + fixed("box", "0, 0; 1, 1") +
                    keep_inside,
                  0.5,
                  {{0, 0}, {1, 1}},
                  3);
    expect_domain(
      moving("level set", "x - y") + fixed("ball", "1") + keep_inside,
      disc_area / 2,
      {{root_of_half, root_of_half}, {-root_of_half, -root_of_half}},
      2);

    // The wall may be the open one.
    expect_domain(unit_disc + fixed("level set", "-y") + keep_inside,
                  disc_area / 2,
                  {{-1, 0}, {1, 0}},
                  2,
                  1e-13);
  }

  TEST(CrossingShapes, ALevelSetNeedOnlyBeValidInsideTheWall)
  {
    // The integral of -log(cos(y)) from 0 to 1.
    const double integral = 0.1875381690208384, end = -std::log(std::cos(1.));
    expect_domain(moving("level set", "x + log(cos(y))") + in_channel +
                    keep_inside,
                  4 + 2 * integral,
                  {{end, -1}, {end, 1}},
                  4);
    expect_domain(moving("level set", "x - y/2 + 0*sqrt(1 - y^2)") +
                    in_channel + keep_outside,
                  6,
                  {{-0.5, -1}, {0.5, 1}},
                  4,
                  1e-8);
    expect_domain(moving("level set", "x + 0*sqrt(1 - x^2 - y^2)") +
                    fixed("ball", "1") + keep_inside,
                  disc_area / 2,
                  {{0, -1}, {0, 1}},
                  2,
                  1e-8);
  }

  TEST(CrossingShapes, ThereMayBeManyLoopsAndHoles)
  {
    expect_domain(moving("level set", "(abs(x) - 1.5)^2 + y^2 - 1") + on_floor +
                    keep_inside,
                  disc_area,
                  {{-2.5, 0}, {-0.5, 0}, {0.5, 0}, {2.5, 0}},
                  4);
    expect_domain(moving("level set", "min(x + 1, hypot(x - 1, y) - 0.5)") +
                    in_channel + keep_outside,
                  8 - disc_area / 4,
                  {{-1, -1}, {-1, 1}},
                  4);
    expect_domain(moving("level set", "x - 1") +
                    fixed("level set", "abs(hypot(x, y) - 1.25) - 0.75") +
                    keep_inside,
                  8 * disc_area / 3 + root_of_3 - disc_area / 4,
                  {{1, root_of_3}, {1, -root_of_3}},
                  2);
  }

  TEST(CrossingShapes, AThinBaffleIsNotMissed)
  {
    const Unmeshed baffled(
      moving("box", "-1, -1; 5, 0.5") + keep_inside +
      fixed("polygon",
            "0,0; 1.3,0; 1.3,0.8; 1.30001,0.8; 1.30001,0; 3,0; 3,1; 0,1"));
    EXPECT_EQ(baffled.domain.loops.size(), 2U);
    EXPECT_NEAR(area_of(baffled.domain.loops), 1.5 - 0.5e-5, 1e-13);
  }

  TEST(CrossingShapes, ASideMayBeNamedWhereNothingCrosses)
  {
    const Entries nested = unit_disc + fixed("ball", "2");
    expect_domain(nested + keep_outside, 3 * disc_area, {}, 0);
    expect_domain(nested + Entries{"Fixed boundary/Domain side=inside"},
                  3 * disc_area,
                  {},
                  0);
    expect_domain(unit_disc + keep_inside, disc_area, {}, 0);
    expect_domain(unit_disc + fixed("ball", "0.5") + keep_inside + around_wall,
                  0.75 * disc_area,
                  {},
                  0);

    const Meshed<2> afloat(nested + keep_inside);
    ASSERT_EQ(afloat.geometry.warnings().size(), 1U);
    EXPECT_NE(afloat.geometry.warnings()[0].find("does not reach"),
              std::string::npos);
    EXPECT_FALSE(Unmeshed(nested + keep_outside).domain.is_afloat);

    const Entries revolved = nested + about_axis;
    EXPECT_TRUE(Unmeshed(revolved + keep_inside).domain.is_afloat);
    EXPECT_FALSE(Unmeshed(revolved + keep_outside).domain.is_afloat);
  }

  TEST(CrossingShapes, TheAxisCutsShapesOff)
  {
    const Places poles = {{0, -1}, {0, 1}};
    const double half  = disc_area / 2;
    expect_domain(unit_disc + about_axis, half, poles, 2);
    expect_domain(
      moving("level set", "sqrt(x)^4 + y^2 - 1") + about_axis, half, poles, 2);
    expect_domain(
      moving("level set", "x + y^2 - 1") + about_axis, 4. / 3, poles, 2);
    expect_domain(moving("polar", "1 + 0*sqrt(cos(theta) + 0.01)") + about_axis,
                  half,
                  poles,
                  2);
    expect_domain(
      unit_disc + moving_center("2, 0") + about_axis, disc_area, {}, 0);
    for (const char *corners : {"0, -2; 2, 2", "-1, -2; 2, 2"})
      expect_domain(
        unit_disc + fixed("box", corners) + about_axis, 8 - half, poles, 6);
    expect_domain(
      unit_disc + fixed("ball", "0.5") + about_axis, 0.75 * half, poles, 4);
    expect_domain(unit_disc + on_floor + keep_inside + about_axis,
                  half / 2,
                  {{1, 0}, {0, 1}},
                  3);
    expect_domain(moving("level set", "y - 1 + x^2/9") + on_floor +
                    keep_inside + about_axis,
                  2,
                  {{3, 0}, {0, 1}},
                  3);
  }

  TEST(CrossingShapes, TheWholeWallIsKeptWithTheDomainOnItsLeft)
  {
    const auto wall_area = [](const Entries &entries) {
      const Unmeshed unmeshed(unit_disc + entries);
      for (const Curve &loop : unmeshed.domain.wall_loops)
        EXPECT_FALSE(loop.has(FaceKind::moving));
      return area_of(unmeshed.domain.wall_loops);
    };
    EXPECT_NEAR(wall_area(on_floor + keep_inside), 12, 1e-13);
    EXPECT_NEAR(wall_area(on_floor + keep_inside + around_wall), -12, 1e-13);
    EXPECT_NEAR(wall_area(on_floor + keep_inside + about_axis), 6, 1e-13);
    EXPECT_GT(wall_area(fixed("ball", "0.5") + about_axis), 1e6);
    EXPECT_EQ(wall_area(about_axis), 0);
    EXPECT_EQ(wall_area(fixed("ball", "2") + keep_outside), 0);
  }

  TEST(CrossingShapes, RandomOnesHaveTheAreaOfAClippedPolygon)
  {
    std::mt19937 random(2024);
    const auto   pick = [&](const unsigned int n) { return random() % n; };

    // On a coarse grid, corners and sides often coincide.
    constexpr unsigned int n_trials   = 150;
    unsigned int           n_accepted = 0;
    for (unsigned int trial = 0; trial < n_trials; ++trial)
      {
        const auto   on_grid = [&] { return pick(4) / 2.; };
        const Box<2> box(Point<2>{-on_grid(), -on_grid()},
                         Point<2>{0.5 + on_grid(), 0.5 + on_grid()});
        Places       outline;
        Entries      entries;
        if (trial % 3 == 0)
          {
            const Point<2> center{on_grid() - 0.5, on_grid() - 0.5};
            const double   ripple = pick(3) / 8., n_ripples = 2 + pick(6);
            for (double i = 0; i < 100000; ++i)
              {
                const double angle = 2e-5 * numbers::PI * i;
                outline.push_back(center +
                                  (1.1 + ripple * std::cos(n_ripples * angle)) *
                                    Point<2>(std::cos(angle), std::sin(angle)));
              }
            entries = moving("polar",
                             "1.1 + " + all_digits(ripple) + "*cos(" +
                               all_digits(n_ripples) + "*theta)") +
                      moving_center(all_digits(center[0]) + ", " +
                                    all_digits(center[1]));
          }
        else
          {
            for (const Point<2> &ray : Places{{1, 0},
                                              {1, 1},
                                              {0, 1},
                                              {-1, 1},
                                              {-1, 0},
                                              {-1, -1},
                                              {0, -1},
                                              {1, -1}})
              outline.push_back(
                (0.5 + (trial % 3 == 1 ? on_grid() : pick(1500) / 997.)) * ray);
            entries = moving("polygon", as_entry(outline));
          }
        const bool is_inside = pick(2) == 0;
        entries = entries + fixed("box", as_entry({box.lower, box.upper})) +
                  (is_inside ? keep_inside : keep_outside);
        SCOPED_TRACE(::testing::PrintToString(entries));

        const Tensor<1, 2> sides  = box.upper - box.lower;
        const double       common = area_in_box(outline, box),
                     rest         = sides[0] * sides[1] - common;
        try
          {
            EXPECT_NEAR(area_of(Unmeshed(entries).domain.loops),
                        is_inside ? common : rest,
                        trial % 3 == 0 ? 1e-7 : 1e-13);
            ++n_accepted;
          }
        catch (const InputError &error)
          {
            EXPECT_LT(std::min(common, rest), 1e-12) << error.what();
          }
        catch (const MeshingError &error)
          {
            EXPECT_EQ(trial % 3, 1U) << error.what();
            EXPECT_NE(std::string(error.what()).find("touch"),
                      std::string::npos);
          }
      }
    EXPECT_GT(n_accepted, 2 * n_trials / 3);
  }
} // namespace comoving::testing_shapes
