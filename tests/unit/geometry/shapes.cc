#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/shapes/interface.h>

#include <gtest/gtest.h>

#include <random>
#include <sstream>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    constexpr double pi = numbers::PI;

    const Entries ellipse_around_disc =
      moving("level set", "x^2/2 + y^2 - 1") + fixed("ball", "0.5");
    const Entries five_pointed_star =
      moving("polar", "2/(2 - cos(5*theta))") + fixed("ball", "0.5");
    const Entries l_shaped_hole =
      moving("ball", "0.4") +
      fixed("polygon", "-.25,-.25; .25,-.25; .25,0; 0,0; 0,.25; -.25,.25");

    std::string
    as_text(const std::vector<Point<2>> &points)
    {
      std::ostringstream text;
      text.precision(17);
      for (const Point<2> &point : points)
        text << point[0] << ", " << point[1] << "; ";
      return text.str();
    }

    double
    shoelace_area(const std::vector<Point<2>> &points)
    {
      double area = 0;
      for (std::size_t i = 0; i < points.size(); ++i)
        area += cross(points[i], points[(i + 1) % points.size()]) / 2;
      return std::abs(area);
    }

    Point<2>
    from_polar(const double r, const double theta)
    {
      return {r * std::cos(theta), r * std::sin(theta)};
    }

    /** The same numbers with every standard library. */
    double
    draw(std::mt19937 &random, const double lower, const double upper)
    {
      return lower + (upper - lower) * std::ldexp(random(), -32);
    }
  } // namespace

  TEST(ParallelShapes, DefaultsGiveGoodCellsAndAreasIn2D)
  {
    const std::pair<Entries, double> cases[] = {
      {moving("ball", "1"), pi},
      {ellipse_around_disc, pi * std::sqrt(2.)},
      {five_pointed_star, 8 * pi / std::sqrt(27.)},
      {moving("ball", "1") + fixed("ball", "4"), pi},
      {moving("polygon", "0,0; 0,1; 1,1; 1,0; 0,0"), 1},
      {moving("polar", "1 + abs(sin(2*theta))"), 1.5 * pi + 4},
      {moving("polar", "1 + 0.01*cos(40*theta)"), 1.00005 * pi}};
    for (const auto &[entries, area] : cases)
      {
        SCOPED_TRACE(entries[1]);
        const Meshed<2> meshed(entries);
        EXPECT_NEAR(meshed.enclosed() / area, 1, 1e-6);
        EXPECT_GT(meshed.quality(), 0.4);
        EXPECT_LT(meshed.n_cells(), 2000);
        EXPECT_NEAR(meshed.geometry.underresolution(
                      meshed.boundary(), meshed.boundary(false), {}),
                    1,
                    0.3);
      }
  }

  TEST(Shapes, LevelSetsMayBeAnywhereAndOfAnyForm)
  {
    const std::pair<std::string, double> cases[] = {
      {"(x - 1)^2 + y^2 - 1", pi},
      {"(x - 0.6)^2 + (y - 0.8)^2 - 1", pi},
      {"(x - 1e5)^2 + (y + 3e4)^2 - 1e-2", pi / 100},
      {"0.5 - exp(-(x - 30)^2 - y^2)", pi * std::log(2.)},
      {"log(x^2 + y^2)", pi},
      {"max(abs(x - 50), abs(y - 3)) - 1", 4},
      {"abs(x + 0.3*y) + 8*abs(y - 0.3*x) - 1", 0.25 / 1.09},
      {"x^2 + 2500*y^2 - 1", pi / 50},
      {"(sqrt(x^2 + y^2) - 1)^2 - 0.04", 0.8 * pi},
      {"min((x - 2)^2 + y^2 - 1, (x + 3)^2 + y^2 - 0.25)", 1.25 * pi}};
    for (const auto &[expression, area] : cases)
      {
        SCOPED_TRACE(expression);
        const Meshed<2> meshed(moving("level set", expression));
        EXPECT_NEAR(meshed.enclosed() / area, 1, 1e-6);
        EXPECT_GT(meshed.quality(), 0.05);
      }
  }

  TEST(Shapes, NodesLieOnTheShapeAndFacesConvergeAtFullOrder)
  {
    const auto misfit = [](const Point<2> &x) {
      return std::abs(x[0] * x[0] / 2 + x[1] * x[1] - 1);
    };
    for (const unsigned int degree : {1, 2, 3, 5})
      {
        double errors[2] = {};
        for (const unsigned int level : {0, 1})
          {
            const Meshed<2> meshed(
              ellipse_around_disc +
                Entries{"Mesh size=0.4", "Cells per turn=0"},
              degree,
              level + 2);
            const Surface<2> surface = meshed.boundary();
            for (const Point<2> &node : surface.nodes)
              ASSERT_LT(misfit(node), 1e-12);
            for (unsigned int f = 0; f < surface.n_faces(); ++f)
              errors[level] =
                std::max(errors[level],
                         misfit(surface.evaluate(f, Point<1>(0.22)).position));
          }
        EXPECT_GT(std::log2(errors[0] / errors[1]), degree + 0.8);
      }
  }

  TEST(Shapes, UniformMeshesHaveTheSizeAskedFor)
  {
    const auto uniform = [](const double size) {
      return Entries{"Mesh size=" + std::to_string(size), "Cells per turn=0"};
    };
    for (const double size : {0.5, 0.25, 0.1, 0.05, 0.0125})
      EXPECT_NEAR(
        Meshed<2>(ellipse_around_disc + uniform(size), 1).median_edge() / size,
        1,
        0.3);
    EXPECT_NEAR(
      Meshed<2>(five_pointed_star + uniform(0.2), 1).median_edge(), 0.2, 0.06);
    EXPECT_NEAR(Meshed<2>(l_shaped_hole + uniform(0.025), 1).median_edge(),
                0.025,
                0.0075);
    for (const double size : {0.4, 0.2, 0.05})
      for (const Entries &hole : {Entries(), fixed("ball", "0.5")})
        EXPECT_NEAR(Meshed<3>(moving("ball", "1.2") + hole + uniform(size), 1)
                        .median_edge() /
                      size,
                    1,
                    0.3);

    // Sizes that are wider than the domain still give a mesh.
    for (const double size : {1, 2, 100})
      EXPECT_GT(Meshed<2>(ellipse_around_disc + uniform(size), 1).quality(),
                0.3);
  }

  TEST(Shapes, CellsShrinkTowardsReentrantCornersOnly)
  {
    const Meshed<2>  meshed(l_shaped_hole);
    const Surface<2> hole = meshed.boundary(false);
    EXPECT_NEAR(meshed.enclosed(false), 3. / 16, 1e-13);

    const auto edge_from = [&](const Point<2> &corner) {
      for (unsigned int f = 0; f < hole.n_faces(); ++f)
        if (hole.nodes[hole.face(f)[0]].distance(corner) < 1e-12)
          return hole.nodes[hole.face(f)[3]].distance(corner);
      throw std::logic_error("The corner is no vertex.");
    };
    EXPECT_LT(edge_from({0.25, 0}), edge_from({0, 0}) / 15);
  }

  TEST(Shapes, NarrowGapsTakeFewCells)
  {
    for (const std::string offset : {"0.45", "0.499", "0.49999"})
      {
        const Meshed<2> meshed(
          moving("ball", "1") + fixed("ball", "0.5") +
          Entries{"Fixed boundary/Center=" + offset + ", 0"});
        EXPECT_GT(meshed.quality(), 0.05);
        EXPECT_LT(meshed.n_cells(), 3000);
      }
  }

  TEST(Shapes, NoCellHasTwoEdgesOnTheMovingBoundary)
  {
    for (const Entries &entries :
         {five_pointed_star, moving("polygon", "0,0; 1,0; 0.3,0.6")})
      for (const std::string size : {"auto", "0.2", "3"})
        {
          const Meshed<2> meshed(entries + Entries{"Mesh size=" + size});
          std::vector<unsigned int> n_faces(meshed.mesh.cells.size(), 0);
          for (const BoundaryFace &face : meshed.mesh.boundary_faces)
            n_faces[face.cell] += face.tag.moves() ? 1 : 0;
          EXPECT_EQ(*std::max_element(n_faces.begin(), n_faces.end()), 1U);
        }
  }

  template <int dim>
  void
  expect_same_mesh_in_all_units(const std::string &level_set)
  {
    const auto in_units = [&](const std::string &unit) {
      std::string scaled;
      for (const char c : level_set)
        scaled += c >= 'x' && c <= 'z' ? "(" + (c + ("/" + unit)) + ")" :
                                         std::string(1, c);
      return moving("level set", scaled) + fixed("ball", "0.4*" + unit);
    };
    const Meshed<dim> reference(in_units("1"));
    for (const std::string unit : {"1e-3", "1e3"})
      {
        const Meshed<dim> scaled(in_units(unit));
        ASSERT_EQ(scaled.mesh.cells, reference.mesh.cells);
        for (std::size_t v = 0; v < scaled.mesh.vertices.size(); ++v)
          ASSERT_LT(reference.mesh.vertices[v].distance(
                      scaled.mesh.vertices[v] / std::stod(unit)),
                    1e-8);
      }
  }

  TEST(Shapes, UnitsDoNotChangeTheMesh)
  {
    expect_same_mesh_in_all_units<2>("x^2 + y^2 - 1");
    expect_same_mesh_in_all_units<2>("x^2/2 + y^2 - 1");
    expect_same_mesh_in_all_units<2>("x^4 + y^4 + x*y^2 - 1");
    expect_same_mesh_in_all_units<3>("x^2/2 + y^2 + z^2 - 1");
  }

  TEST(Shapes, RandomSmoothCurves)
  {
    std::mt19937 random(1);
    for (unsigned int i = 0; i < 25; ++i)
      {
        std::ostringstream radius;
        radius.precision(17);
        radius << 1;
        double area = pi;
        for (unsigned int k = 2; k < 9; ++k)
          {
            const double amplitude = draw(random, 0, 0.45 / k);
            radius << " + " << amplitude << "*cos(" << k << "*theta + "
                   << draw(random, 0, 7) << ")";
            area += pi * amplitude * amplitude / 2;
          }
        SCOPED_TRACE(radius.str());
        const Meshed<2> meshed(
          moving("polar", radius.str()) +
          (i % 3 == 0 ? Entries() : fixed("ball", i % 3 == 1 ? "0.2" : "2")));
        EXPECT_NEAR(meshed.enclosed() / area, 1, 1e-6);
        EXPECT_GT(meshed.quality(), 0.3);
      }
  }

  TEST(Shapes, RandomPolygons)
  {
    std::mt19937 random(2);
    for (unsigned int i = 0; i < 40; ++i)
      {
        const unsigned int    n = 4 + random() % 14;
        std::vector<Point<2>> points;
        for (unsigned int k = 0; k < n; ++k)
          {
            const double theta = 2 * pi * (k + draw(random, 0, 0.8)) / n;
            points.push_back(
              from_polar(draw(random, 0.3, 1), i % 2 == 0 ? theta : -theta));
          }
        SCOPED_TRACE(as_text(points));
        const Meshed<2> meshed(
          moving("polygon", as_text(points)) +
            (i % 3 == 0 ? fixed("ball", "1.1") : Entries()),
          1 + i % 4);
        EXPECT_NEAR(meshed.enclosed() / shoelace_area(points), 1, 1e-12);
        EXPECT_GT(meshed.quality(), 0.03);
      }
  }

  TEST(Shapes, ManyOutlinePointsDoNotMakeManyCells)
  {
    std::mt19937 random(3);
    for (const unsigned int n : {1000, 10000})
      for (const double noise : {0., 2. / n})
        {
          std::vector<Point<2>> points;
          for (unsigned int k = 0; k < n; ++k)
            points.push_back(from_polar(1 + 0.3 * std::cos(6 * pi * k / n) +
                                          draw(random, -noise, noise),
                                        2 * pi * k / n));
          const Meshed<2> polygon(moving("polygon", as_text(points)));
          EXPECT_NEAR(polygon.enclosed(), shoelace_area(points), 1e-10);
          const Meshed<2> spline(moving("spline", as_text(points)));
          EXPECT_NEAR(spline.enclosed(), 1.045 * pi, 1e-8 + noise);
          for (const Meshed<2> *meshed : {&polygon, &spline})
            {
              EXPECT_LT(meshed->n_cells(), 1000);
              EXPECT_GT(meshed->quality(), 0.4);
            }
        }
  }

  TEST(Shapes, ProjectionsFindTheNearestPoint)
  {
    const auto project = [](const Entries &entries, const Point<2> &point) {
      const Meshed<2> meshed(entries);
      const Section   section = meshed.parameters.root()
                                .subsection("Geometry")
                                .subsection("Moving boundary");
      return shapes::Plugins<2>::entries()
        .at(section.text("Shape"))
        .create(section)
        ->projection()(point);
    };
    for (const Entries &circle : {moving("ball", "5"),
                                  moving("polar", "5"),
                                  moving("level set", "x^2 + y^2 - 25")})
      EXPECT_LT(project(circle, {3.03, 4.04}).distance({3, 4}), 1e-8);

    const Entries triangle = moving("polygon", "0,0; 1,0; 0,1");
    EXPECT_LT(project(triangle, {0.3, 0.02}).distance({0.3, 0}), 1e-10);
    EXPECT_LT(project(triangle, {1.1, -0.1}).distance({1, 0}), 1e-10);
  }

  TEST(Shapes, TheQuadtreeMeshesWithoutGmsh)
  {
    const auto loop = [](const std::function<double(double)> &radius) {
      return Curve{[radius](const double t) {
                     return from_polar(radius(t * pi / 50), t * pi / 50);
                   },
                   100};
    };
    Curve well = loop([](double) { return 0.5; });
    well.tags  = {{FaceKind::fixed}};
    const Region region(
      {loop([](const double theta) { return 2 / (2 - std::cos(5 * theta)); }),
       well});
    const CoarseMesh<2> mesh = MeshChart<2>::coarse_mesh(mesh_region(
      region, {{}, 24, 3, MemoryLimit(MPI_COMM_SELF)}, Triangulator::quadtree));
    const Surface<2>    star = mesh.boundary(3, 0).part(FaceKind::moving);
    EXPECT_NEAR(
      star.signed_volume(star.components()[0]), 8 * pi / std::sqrt(27.), 1e-6);
    EXPECT_GT(worst_cell(mesh, 3).quality, 0.3);

    // The sides of a sharp spike are not edges of the Delaunay triangles.
    const std::vector<Point<2>> spike = {
      {0, 0}, {1, 0}, {0.13, 0.004}, {0.5, 0.01}, {0.3, 0.4}};
    const Curve polygon{[&](const double t) {
                          const unsigned int i = t;
                          return spike[i % 5] +
                                 (t - i) * (spike[(i + 1) % 5] - spike[i % 5]);
                        },
                        5,
                        Curve::Joints::kinked};
    EXPECT_GT(worst_cell(MeshChart<2>::coarse_mesh(
                           mesh_region(Region({polygon}),
                                       {{}, 24, 1, MemoryLimit(MPI_COMM_SELF)},
                                       Triangulator::quadtree)),
                         1)
                .quality,
              0);
  }

  TEST(ParallelShapes, DefaultsGiveGoodCellsAndVolumesIn3D)
  {
    const double                     ball    = 4 * pi / 3;
    const std::pair<Entries, double> cases[] = {
      {moving("ball", "1"), ball},
      {moving("ball", "1") + fixed("ball", "4"), ball},
      {moving("ball", "1") + fixed("ball", "0.3") +
         Entries{"Fixed boundary/Center=0.5, 0, 0"},
       ball},
      {moving("level set", "x^2/2 + y^2 + z^2 - 1") + fixed("ball", "0.5"),
       std::sqrt(2.) * ball},
      {moving("level set", "(x - 9)^2 + (y - x + 9)^2 + 4*z^2 - 1"), ball / 2},
      {moving("polar", "0.5 + cos(theta)^2"),
       ball * (0.125 + 0.75 / 3 + 1.5 / 5 + 1. / 7)}};
    for (const auto &[entries, volume] : cases)
      {
        SCOPED_TRACE(entries[1]);
        const Meshed<3> meshed(entries);
        EXPECT_NEAR(meshed.enclosed() / volume, 1, 2e-4);
        EXPECT_GT(meshed.quality(), 0.4);
        EXPECT_LT(8 * meshed.n_cells(), 30000);
      }
  }
} // namespace comoving::testing_shapes
