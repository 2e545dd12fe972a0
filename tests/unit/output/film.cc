#include <comoving/base/format.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/output/boundary_table.h>
#include <comoving/output/pictures/archive.h>
#include <comoving/output/pictures/film.h>

#include <deal.II/base/numbers.h>

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

namespace comoving::pictures
{
  namespace
  {
    double
    cubic_node(const unsigned int i)
    {
      return LagrangeBasis::of_degree(3).points[i];
    }

    Surface<2>
    cubic_circle(const double radius, const unsigned int n_faces)
    {
      Surface<2> circle;
      circle.degree = 3;
      circle.groups.resize(n_faces);
      for (unsigned int f = 0; f < n_faces; ++f)
        for (unsigned int i = 0; i <= 3; ++i)
          {
            const double angle =
              2 * numbers::PI * (f + cubic_node(i)) / n_faces;
            if (i < 3)
              circle.nodes.emplace_back(radius * std::cos(angle),
                                        radius * std::sin(angle));
            circle.face_nodes.push_back((3 * f + i) % (3 * n_faces));
          }
      return circle;
    }

    /** Around the y axis, with the radii 2 and 1, and n by n faces. */
    Surface<3>
    cubic_torus(const unsigned int n, const bool is_mirrored)
    {
      Surface<3> torus;
      torus.degree = 3;
      torus.groups.resize(n * n);
      const auto angle = [&](const unsigned int i) {
        return 2 * numbers::PI * (std::floor(i / 3.) + cubic_node(i % 3)) / n;
      };
      for (unsigned int j = 0; j < 3 * n; ++j)
        for (unsigned int i = 0; i < 3 * n; ++i)
          torus.nodes.emplace_back(
            (2 + std::cos(angle(j))) * std::cos(angle(i)),
            (is_mirrored ? -1 : 1) * std::sin(angle(j)),
            (2 + std::cos(angle(j))) * std::sin(angle(i)));
      for (unsigned int f = 0; f < n * n; ++f)
        for (unsigned int k = 0; k < 16; ++k)
          torus.face_nodes.push_back((f / n * 3 + k / 4) % (3 * n) * 3 * n +
                                     (f % n * 3 + k % 4) % (3 * n));
      return torus;
    }

    /** The upper half of the unit circle, with its faces in reverse order. */
    Surface<2>
    cubic_arc(const unsigned int n_faces)
    {
      Surface<2> arc = cubic_circle(1, 2 * n_faces);
      arc.nodes.resize(3 * n_faces + 1);
      arc.groups.resize(n_faces);
      arc.face_nodes.clear();
      for (unsigned int f = n_faces; f-- > 0;)
        for (unsigned int i = 0; i <= 3; ++i)
          arc.face_nodes.push_back(3 * f + i);
      return arc;
    }

    double
    volume_inside(const Shell &shell)
    {
      double volume = 0;
      for (const auto &facet : shell.facets)
        for (const unsigned int v : {1, 2})
          volume += shell.vertices[facet[0]] *
                    cross_product_3d(shell.vertices[facet[v]],
                                     shell.vertices[facet[v + 1]]) /
                    6;
      return volume;
    }
  } // namespace

  TEST(PictureOutline, IsCurvedIfItFitsAndThinnedOutIfNot)
  {
    EXPECT_TRUE(outline(cubic_circle(1, 24), {}, 1000).at(0).is_cubic);
    for (const double radius : {1e-9, 1e6})
      {
        const Curve thin = outline(cubic_circle(radius, 20000), {}, 200).at(0);
        EXPECT_LE(thin.points.size(), 200);
        for (std::size_t i = 1; i < thin.points.size(); ++i)
          EXPECT_NEAR((thin.points[i - 1] + thin.points[i]).norm() / 2,
                      radius,
                      1e-3 * radius);
      }
  }

  TEST(PictureOutline, LeavesAnArcOpen)
  {
    for (const unsigned int n_faces : {4, 2000})
      {
        const Curves curves = outline(cubic_arc(n_faces), {}, 200);
        ASSERT_EQ(curves.size(), 1);
        EXPECT_LT(curves[0].points.front().distance({1., 0.}), 1e-12);
        EXPECT_LT(curves[0].points.back().distance({-1., 0.}), 1e-12);
      }
    EXPECT_EQ(thin_out({{{{0., 0.}, {1., 0.}, {2., 0.}}}}, 2).size(), 1);
  }

  TEST(PictureOutline, LeavesTheSectionOfHalfATorusOpen)
  {
    Surface<3> half = cubic_torus(12, false);
    half.groups.resize(half.n_faces() / 2);
    half.face_nodes.resize(half.face_nodes.size() / 2);
    const Curves arcs = outline(half, {2, 0, 1e-4}, 1000);
    ASSERT_EQ(arcs.size(), 2);
    for (const Curve &arc : arcs)
      EXPECT_NEAR(arc.points.front().distance(arc.points.back()), 2, 1e-6);
  }

  TEST(BoundaryTable, HasAnArcFromItsFirstNodeToItsLast)
  {
    const Surface<2> arc      = cubic_arc(4);
    std::string      expected = "curve,x,y\n";
    for (const Point<2> &node : arc.nodes)
      expected += "0," + all_digits(node[0]) + ',' + all_digits(node[1]) + '\n';
    EXPECT_EQ(boundary_csv(arc), expected);
  }

  TEST(PictureShell, FacesOutwardsAndIsBounded)
  {
    const double volume = 4 * numbers::PI * numbers::PI;
    for (const bool is_mirrored : {false, true})
      for (const unsigned int n : {8, 100})
        {
          const Shell shell = make_shell(cubic_torus(n, is_mirrored), 2000);
          EXPECT_LE(shell.facets.size(), 2000);
          EXPECT_NEAR(volume_inside(shell), volume, 0.04 * volume);
        }
  }

  TEST(PictureShell, CutsATorusInTwoCircles)
  {
    const Surface<3> torus = cubic_torus(12, false);
    const Plane      plane = central_plane(torus);
    EXPECT_EQ(plane.equation(), "y = 0");

    const Curves circles = outline(torus, plane, 1000);
    ASSERT_EQ(circles.size(), 2);
    EXPECT_NEAR(
      circles[0].points[0].norm() + circles[1].points[0].norm(), 4, 1e-2);
    for (const Curve &circle : circles)
      for (const Point<2> &point : circle.points)
        EXPECT_NEAR(std::abs(point.norm() - 2), 1, 5e-3);
  }

  TEST(PictureFilm, CoversALongRunThatEndsInTinySteps)
  {
    Film<2> film;
    double  time = 0;
    for (unsigned long step = 0; step < 5000;
         time += step++ < 200 ? 0.005 : 1e-12)
      film.record(cubic_circle(1 + time, 8), step, time, 0);

    ASSERT_EQ(film.frames.size(), Film<2>::max_frames);
    EXPECT_EQ(film.frames[0].step, 0);
    for (std::size_t i = 1; i < film.frames.size(); ++i)
      {
        EXPECT_LT(film.frames[i].time - film.frames[i - 1].time, 0.03);
        EXPECT_LT(film.frames[i].step - film.frames[i - 1].step, 500);
      }
  }

  TEST(PictureFilm, KeepsItsTracersThroughRemeshings)
  {
    Film<2> film;
    for (unsigned long step = 0; step < 20; ++step)
      film.record(cubic_circle(1 + 0.05 * step, 12 + 7 * (step / 4)),
                  step,
                  step,
                  step / 4);

    ASSERT_EQ(film.frames.back().tracers.size(), 12);
    for (unsigned int i = 0; i < 12; ++i)
      EXPECT_LT(film.frames.back().tracers[i].distance(
                  1.95 * film.frames[0].tracers[i]),
                5e-3);
  }

  TEST(PictureFilm, GoesOnFromAnArchiveAsIfUnbroken)
  {
    const Surface<3> torus = cubic_torus(4, false);
    Film<3>          unbroken;
    unbroken.record(torus, 0, 0, 0);
    const std::string saved   = Archive::pack(unbroken);
    auto              resumed = Archive::unpack<Film<3>>(saved);
    for (Film<3> *film : {&unbroken, &resumed})
      film->record(torus, 300, 0.1, 0);

    EXPECT_EQ(Archive::pack(resumed), Archive::pack(unbroken));
    EXPECT_EQ(resumed.frames[0].shell.facets, unbroken.frames[0].shell.facets);
    EXPECT_EQ(resumed.frames[0].shell.vertices,
              unbroken.frames[0].shell.vertices);
    EXPECT_THROW(Archive::unpack<Film<3>>(saved.substr(0, saved.size() / 2)),
                 std::out_of_range);
  }

  TEST(PictureArchive, HasAFixedLayout)
  {
    EXPECT_EQ(Archive::pack(std::vector<unsigned long>{1, 300}),
              "\x02\x01\xAC\x02");
    EXPECT_EQ(Archive::pack(-2.), std::string(7, '\0') + "\xC0");
  }
} // namespace comoving::pictures
