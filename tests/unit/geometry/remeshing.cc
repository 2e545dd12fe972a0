#include <comoving/base/config.h>

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <set>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    /** Moving the nodes leaves small kinks and uneven faces, as a run does. */
    template <int dim, typename Motion>
    Surface<dim>
    moved(Surface<dim> surface, const Motion &motion)
    {
      for (Point<dim> &node : surface.nodes)
        node = motion(node);
      return surface;
    }

    template <int dim>
    double
    volume_inside(const Surface<dim> &surface)
    {
      double volume = 0;
      for (const auto &component : surface.components())
        volume += surface.signed_volume(component);
      return std::abs(volume);
    }

    /** The largest distance from a point of @p from to @p to. */
    double
    furthest(const Surface<2> &from, const Surface<2> &to)
    {
      const auto distance_to_face = [&](const Point<2>    &x,
                                        const unsigned int f) {
        double u = 0.5;
        for (unsigned int i = 0; i < 8; ++i)
          {
            const auto [y, tangents] = to.evaluate(f, Point<1>(u));
            u                        = std::clamp(
              u + (x - y) * tangents[0] / tangents[0].norm_square(), 0., 1.);
          }
        return x.distance(to.evaluate(f, Point<1>(u)).position);
      };

      double largest = 0;
      for (unsigned int f = 0; f < from.n_faces(); ++f)
        for (const double u : {0., 0.13, 0.37, 0.5, 0.71, 0.9})
          {
            const Point<2> x       = from.evaluate(f, Point<1>(u)).position;
            double         nearest = from.diameter();
            for (unsigned int g = 0; g < to.n_faces(); ++g)
              if (const Point<2> &start = to.nodes[to.face(g)[0]];
                  x.distance(start) <
                  2 * start.distance(to.nodes[to.face(g)[to.degree]]))
                nearest = std::min(nearest, distance_to_face(x, g));
            largest = std::max(largest, nearest);
          }
      return largest;
    }

    template <int dim>
    void
    remesh(Meshed<dim>        &meshed,
           const Surface<dim> &boundary,
           const unsigned int  level = 0)
    {
      meshed.mesh = meshed.geometry.remesh(
        boundary, meshed.boundary(false), 1e-5 * boundary.diameter(), {level});
    }

    /** Turns each circle about the origin by its own angle, keeping areas. */
    Point<2>
    swirl(const Point<2> &x, const double strength)
    {
      const double angle = strength * x.square();
      return {std::cos(angle) * x[0] - std::sin(angle) * x[1],
              std::sin(angle) * x[0] + std::cos(angle) * x[1]};
    }
  } // namespace

  TEST(ParallelRemeshing, KeepsTheBoundaryAndItsArea)
  {
    for (const unsigned int degree : {2, 3, 6})
      for (const unsigned int level : {0, 1})
        {
          Meshed<2>        meshed(moving("polar", "1 + 0.3*cos(3*theta)") +
                             fixed("ball", "0.3"),
                           degree,
                           level);
          const Surface<2> old = moved(
            meshed.boundary(), [](const Point<2> &x) { return swirl(x, 1.5); });
          EXPECT_GT(meshed.geometry.underresolution(
                      old, meshed.boundary(false), {level}),
                    2);

          remesh(meshed, old, level);
          const Surface<2> now  = meshed.boundary(),
                           hole = meshed.boundary(false);
          EXPECT_LT(furthest(now, old), 1e-5 * old.diameter());
          EXPECT_LT(furthest(old, now), 1e-5 * old.diameter());
          EXPECT_NEAR(volume_inside(now), volume_inside(old), 1e-10);
          EXPECT_LT(meshed.geometry.underresolution(now, hole, {level}), 1.4);
          EXPECT_GT(meshed.quality(), 0.35);
          for (const Point<2> &node : hole.nodes)
            ASSERT_NEAR(node.norm(), 0.3, 1e-12);
        }
  }

  TEST(Remeshing, NeitherAreaNorCellsDriftOverManyRemeshings)
  {
    for (const unsigned int degree : {1, 3})
      {
        Meshed<2>    meshed(moving("polar", "1 + 0.3*cos(4*theta)"), degree);
        const double n_cells = meshed.n_cells();
        double       drift   = 0;
        for (unsigned int i = 0; i < 30; ++i)
          {
            const Surface<2> old =
              moved(meshed.boundary(), [&](const Point<2> &x) {
                return swirl(x, i % 2 == 0 ? 0.6 : -0.6);
              });
            remesh(meshed, old);
            drift += std::abs(meshed.enclosed() - volume_inside(old));
          }
        EXPECT_LT(drift, 1e-9);
        EXPECT_LT(meshed.n_cells(), 1.6 * n_cells);
      }
  }

  TEST(Remeshing, CornersAndGroupsStay)
  {
    for (const unsigned int degree : {1, 3})
      {
        const std::vector<Point<2>> corners = {
          {0, 0}, {2, 0}, {4, 0.3}, {4, 1}, {1, 1}, {1, 3}, {0, 3}};
        Meshed<2> meshed(
          moving("polygon", "0,0; 2,0; 4,.3; 4,1; 1,1; 1,3; 0,3"), degree);
        const auto stretch = [](const Point<2> &x) {
          return Point<2>(x[0] + 0.02 * x[1] * x[1], 0.8 * x[1]);
        };
        Surface<2> old = moved(meshed.boundary(), stretch);
        for (unsigned int f = 0; f < old.n_faces(); ++f)
          old.groups[f] = old.nodes[old.face(f)[0]][1] > 1.5 ? 7 : 2;
        remesh(meshed, old);

        const Surface<2> now = meshed.boundary();
        for (const Point<2> &corner : corners)
          EXPECT_TRUE(
            std::any_of(now.nodes.begin(), now.nodes.end(), [&](const auto &x) {
              return x.distance(stretch(corner)) < 1e-12;
            }));
        const auto length_of_group = [](const Surface<2> &surface) {
          double length = 0;
          for (unsigned int f = 0; f < surface.n_faces(); ++f)
            if (surface.groups[f] == 7)
              length += surface.nodes[surface.face(f)[0]].distance(
                surface.nodes[surface.face(f)[surface.degree]]);
          return length;
        };
        EXPECT_NEAR(length_of_group(now), length_of_group(old), 1e-4);
      }
  }

  TEST(Remeshing, SeveralBubblesKeepTheirOwnAreas)
  {
    Meshed<2> meshed(
      moving("level set",
             "min((x - 1)^2 + y^2 - 0.5, (x + 1)^2 + y^2 - 0.01)") +
      fixed("ball", "3"));
    const Surface<2> old =
      moved(meshed.boundary(), [](const Point<2> &x) { return swirl(x, 0.8); });
    remesh(meshed, old);

    const auto areas = [](const Surface<2> &surface) {
      std::set<double> result;
      for (const auto &component : surface.components())
        result.insert(surface.signed_volume(component));
      return std::vector<double>(result.begin(), result.end());
    };
    ASSERT_EQ(areas(meshed.boundary()).size(), 2U);
    for (const unsigned int i : {0, 1})
      EXPECT_NEAR(areas(meshed.boundary())[i], areas(old)[i], 1e-10);
  }

#ifdef COMOVING_WITH_GMSH
  TEST(Remeshing, AFixedBoundaryFromAFileKeepsItsShapeAndGroups)
  {
    // A disc with a hole in the shape of a quarter circle.
    const auto file =
      std::filesystem::temp_directory_path() /
      ("comoving-remeshing-" + std::to_string(getpid()) + ".geo");
    std::ofstream(file) << R"(
      Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};
      Point(4) = {3, 0, 0}; Point(5) = {-2, 2.236067977499790, 0};
      Point(6) = {-2, -2.236067977499790, 0};
      Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
      Circle(4) = {4, 1, 5}; Circle(5) = {5, 1, 6}; Circle(6) = {6, 1, 4};
      Curve Loop(1) = {4, 5, 6}; Curve Loop(2) = {1, 2, 3};
      Plane Surface(1) = {1, 2};
      Physical Curve(5) = {1, 3}; Physical Curve(8) = {2};
      Physical Surface(1) = {1};
      Mesh.MeshSizeMax = 0.4; Mesh.ElementOrder = 2;
    )";
    Meshed<2> meshed(
      {"Mesh file=" + file.string(), "Fixed boundary/Groups=5, 8"});
    std::filesystem::remove(file);

    const Surface<2> first = meshed.boundary(false);
    for (unsigned int i = 0; i < 6; ++i)
      remesh(meshed, moved(meshed.boundary(), [](const Point<2> &x) {
               return Point<2>(1.2 * x[0], x[1]);
             }));

    const Surface<2> last = meshed.boundary(false);
    EXPECT_NEAR(volume_inside(last), volume_inside(first), 1e-7);
    EXPECT_LT(furthest(last, first), 1e-5);
    for (unsigned int f = 0; f < last.n_faces(); ++f)
      {
        const Point<2> x = last.evaluate(f, Point<1>(0.5)).position;
        EXPECT_EQ(last.groups[f], std::abs(x[0] * x[1]) < 1e-10 ? 5U : 8U);
      }
  }
#endif

  TEST(Remeshing, AnAutomaticSizeFollowsTheDomain)
  {
    for (const double factor : {1e-4, 1e2})
      {
        Meshed<2>    meshed(moving("polar", "1 + 0.2*cos(2*theta)"));
        const double n_cells = meshed.n_cells();
        const double size    = meshed.geometry.mesh_size(meshed.boundary(), {});
        remesh(meshed, moved(meshed.boundary(), [&](const Point<2> &x) {
                 return Point<2>(3, 4) + factor * x;
               }));
        EXPECT_NEAR(meshed.n_cells() / n_cells, 1, 0.15);
        EXPECT_NEAR(meshed.geometry.mesh_size(meshed.boundary(), {}) /
                      (factor * size),
                    1,
                    1e-4);
      }
  }

  TEST(ParallelRemeshing, FindsANewCenterIn3D)
  {
    Meshed<3>        meshed(moving("ball", "1"));
    const Surface<3> old = moved(meshed.boundary(), [](const Point<3> &x) {
      return Point<3>(5 + 1.6 * x[0], x[1] + 0.3 * x[0] * x[0], x[2]);
    });
    remesh(meshed, old);
    EXPECT_NEAR(meshed.enclosed(), volume_inside(old), 1e-10);
    EXPECT_GT(meshed.quality(), 0.4);
    for (const Point<3> &x : meshed.boundary().nodes)
      {
        const double u = (x[0] - 5) / 1.6;
        ASSERT_NEAR(Point<3>(u, x[1] - 0.3 * u * u, x[2]).norm(), 1, 1e-3);
      }
  }

  TEST(ParallelRemeshing, FailsWithTheReason)
  {
    const auto expect_failure = [](auto              &meshed,
                                   const auto        &motion,
                                   const std::string &reason) {
      try
        {
          remesh(meshed, moved(meshed.boundary(), motion));
          ADD_FAILURE() << "No failure for: " << reason;
        }
      catch (const Failure &failure)
        {
          EXPECT_EQ(failure.status, Status::mesh_failure);
          EXPECT_NE(std::string(failure.what()).find(reason), std::string::npos)
            << failure.what();
        }
    };

#ifndef COMOVING_WITH_GMSH
    Meshed<3> ball(moving("ball", "1"));
    expect_failure(
      ball,
      [](const Point<3> &x) {
        return Point<3>(x[0], 0.2 * x[1] + 2 * x[0] * x[0], x[2]);
      },
      "not star-shaped");
#endif


    Meshed<2> ring(moving("ball", "1") + fixed("ball", "0.5") +
                   Entries{"Mesh size=0.2"});
    expect_failure(
      ring,
      [](const Point<2> &x) { return Point<2>(x[0], 0.4 * x[1]); },
      "crosses");
    expect_failure(
      ring, [](const Point<2> &x) { return 1e6 * x; }, "GB");
  }
} // namespace comoving::testing_shapes
