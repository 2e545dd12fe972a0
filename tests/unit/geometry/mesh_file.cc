#include <comoving/base/config.h>

#ifdef COMOVING_WITH_GMSH

#  include <boost/algorithm/string/replace.hpp>

#  include <random>
#  include <set>

#  include "mesh_file_fixture.h"

namespace comoving
{
  namespace
  {
    constexpr double annulus_area = numbers::PI * (1 - 0.16);
    constexpr double shell_volume = 4 * numbers::PI / 3 * (1 - 0.064);

    /** Checks which faces move, by the radius, and returns their groups. */
    template <int dim>
    std::pair<unsigned int, unsigned int>
    rim_and_well_groups(const CoarseMesh<dim> &mesh)
    {
      std::set<unsigned int> groups[2];
      for (const BoundaryFace &face : mesh.boundary_faces)
        {
          const unsigned int corner = (face.face % 2) << (face.face / 2);
          EXPECT_EQ(face.tag.moves(),
                    mesh.vertices[mesh.cells[face.cell][corner]].norm() > 0.7);
          groups[face.tag.moves() ? 0 : 1].insert(face.tag.group);
        }
      if (groups[0].size() != 1 || groups[1].size() != 1)
        return {-1, -1};
      return {*groups[0].begin(), *groups[1].begin()};
    }

    template <int dim>
    bool
    has_cell_with_two_boundary_faces(const CoarseMesh<dim> &mesh)
    {
      std::set<unsigned int> cells;
      for (const BoundaryFace &face : mesh.boundary_faces)
        cells.insert(face.cell);
      return cells.size() < mesh.boundary_faces.size();
    }

    /** A block of cells, each with its sides on the unit circle. */
    constexpr const char *disc_as_one_block = R"(
      Point(1) = {0, 0, 0};
      Point(2) = {1, 0, 0};  Point(3) = {0, 1, 0};
      Point(4) = {-1, 0, 0}; Point(5) = {0, -1, 0};
      Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4};
      Circle(3) = {4, 1, 5}; Circle(4) = {5, 1, 2};
      Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
      Transfinite Curve{1:4} = 6; Transfinite Surface{1}; Recombine Surface{1};
    )";
  } // namespace

  using ParallelMeshFile = MeshFile;

  TEST_F(ParallelMeshFile, ReadsEveryFormatAndElementIn2D)
  {
    fixed_groups = "the well";
    for (const double version : {2.2, 4.1})
      for (const double binary : {0, 1})
        for (const Options &elements :
             {Options{{"ElementOrder", 2}},
              Options{{"ElementOrder", 5}},
              Options{{"ElementOrder", 3}, {"RecombineAll", 1}},
              Options{{"ElementOrder", 2},
                      {"RecombineAll", 1},
                      {"RecombinationAlgorithm", 0},
                      {"SecondOrderIncomplete", 1}}})
          {
            Options options = elements;
            options.insert({{"MshFileVersion", version}, {"Binary", binary}});
            generate(annulus, options);
            const CoarseMesh<2> mesh = read<2>();
            EXPECT_NEAR(checked_volume(mesh),
                        annulus_area,
                        options["ElementOrder"] == 5 ? 1e-6 : 2e-4);
            EXPECT_EQ(rim_and_well_groups(mesh), std::make_pair(7U, 3U));
          }
  }

  TEST_F(ParallelMeshFile, ReadsTetrahedraAndHexahedra)
  {
    fixed_groups = "3";
    degree       = 2;
    for (const Options &options :
         {Options{{"ElementOrder", 2}, {"MshFileVersion", 2.2}},
          Options{{"ElementOrder", 3}, {"Binary", 1}},
          Options{{"ElementOrder", 2}, {"SubdivisionAlgorithm", 2}}})
      {
        generate(shell, options);
        const CoarseMesh<3> mesh = read<3>();
        EXPECT_NEAR(checked_volume(mesh) / shell_volume, 1, 2e-3);
        EXPECT_EQ(rim_and_well_groups(mesh), std::make_pair(0U, 3U));
      }
  }

  TEST_F(MeshFile, AScriptFollowsItsModelInAnyUnits)
  {
    write("\xEF\xBB\xBF" + std::string(annulus), "annulus.GEO");
    degree = 5;
    EXPECT_NEAR(checked_volume(read<2>()), annulus_area, 1e-8);

    for (const double scale : {1e-6, 1e6})
      {
        generate(annulus, {{"ElementOrder", 4}, {"ScalingFactor", scale}});
        EXPECT_NEAR(
          checked_volume(read<2>()) / (scale * scale), annulus_area, 1e-5);
      }
  }

  TEST_F(MeshFile, AScriptMayBeInACodePageAndHaveOldLineEnds)
  {
    const std::string script =
      "// A ring\n" +
      boost::replace_all_copy(std::string(annulus), "the well", "caf\xE9");
    fixed_groups = "caf\u00E9";
    for (const char *line_end : {"\r\n", "\r"})
      {
        write(boost::replace_all_copy(script, "\n", line_end), "annulus.geo");
        EXPECT_EQ(rim_and_well_groups(read<2>()), std::make_pair(7U, 3U));
      }
  }

  TEST_F(MeshFile, PutsBoundariesOnTheirShapes)
  {
    // Without Groups, the fixed boundary is the component on its shape.
    generate(annulus);
    const CoarseMesh<2> ring = read<2>(sphere<2>(1), sphere<2>(0.4));
    EXPECT_NEAR(checked_volume(ring), annulus_area, 1e-8);
    EXPECT_EQ(rim_and_well_groups(ring), std::make_pair(7U, 3U));
    EXPECT_TRUE(is_refused<2>("no boundary of the mesh", {}, sphere<2>(2)));
    EXPECT_TRUE(is_refused<2>("Shape", sphere<2>(1)));

    degree = 2;
    generate(shell);
    const CoarseMesh<3> mesh = read<3>(sphere<3>(1), sphere<3>(0.4));
    EXPECT_NEAR(checked_volume(mesh), shell_volume, 1e-5);
    for (const BoundaryFace &face : mesh.boundary_faces)
      EXPECT_NEAR(
        at(mesh, face.cell, face_to_cell_point<3>(face.face, {0.3, 0.8}))
          .norm(),
        face.tag.moves() ? 1 : 0.4,
        1e-14);
  }

  TEST_F(MeshFile, TakesGroupsByNameOrNumber)
  {
    generate(annulus);
    for (const char *name : {"3", "The Well", "\"the well\"", "3, the well;"})
      {
        fixed_groups = name;
        EXPECT_EQ(rim_and_well_groups(read<2>()), std::make_pair(7U, 3U));
      }

    fixed_groups  = "";
    moving_groups = "all 7";
    for (const BoundaryFace &face : read<2>().boundary_faces)
      EXPECT_EQ(face.tag.group, 9U);
  }

  TEST_F(MeshFile, ReadsAnotherProgramsNumberingInAnyEncoding)
  {
    // A square ring of two handednesses, with an unused node and one entity.
    const std::string text =
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n"
      "900000 -2 -2 0\n5 2 -2 0\n40 2 2 0\n3 -2 2.0D0 0\n77 9 9 9\n"
      "11 -0.5 -0.5 0\n12 0.5 -0.5 0\n13 0.5 0.5 0\n14 -0.5 0.5 0\n"
      "$EndNodes\n$Elements\n9\n"
      "1 1 2 4 0 11 12\n2 1 2 4 0 13 12\n3 1 2 4 0 13 14\n4 1 2 4 0 14 11\n"
      "5 1 2 6 0 5 40\n6 3 2 0 0 900000 5 12 11\n7 3 2 0 0 12 13 40 5\n"
      "8 3 2 0 0 14 13 40 3\n20 3 2 0 0 900000 3 14 11\n$EndElements\n";
    std::string utf16 = "\xFF\xFE";
    for (const char c : text)
      utf16.append({c, '\0'});

    fixed_groups = "4";
    for (const std::string &bytes :
         {text,
          utf16,
          "\xEF\xBB\xBF\n" + boost::replace_all_copy(text, "\n", " \r\n\r\n ")})
      {
        write(bytes);
        const CoarseMesh<2> mesh = read<2>();
        EXPECT_EQ(mesh.vertices.size(), 8U);
        EXPECT_NEAR(checked_volume(mesh), 15, 1e-9);
        EXPECT_EQ(std::count_if(
                    mesh.boundary_faces.begin(),
                    mesh.boundary_faces.end(),
                    [](const BoundaryFace &face) { return face.tag.moves(); }),
                  4);
      }

    for (const auto &[size, n_refinements] :
         std::map<std::string, unsigned int>{{"9", 0}, {"1", 2}, {"0.9", 3}})
      {
        mesh_size = size;
        EXPECT_EQ(read<2>().n_refinements, n_refinements);
      }
  }

  TEST_F(MeshFile, MendsCellsWithTwoFacesOnASmoothBoundary)
  {
    for (const double order : {1, 4})
      for (const unsigned int p : {1, 4})
        {
          degree = p;
          generate(disc_as_one_block, {{"ElementOrder", order}});
          const CoarseMesh<2> mesh = read<2>();
          EXPECT_FALSE(has_cell_with_two_boundary_faces(mesh));
          EXPECT_NEAR(checked_volume(mesh),
                      order == 1 ? 10 * std::sin(numbers::PI / 10) :
                                   numbers::PI,
                      1e-7);
        }

    write("SetFactory(\"OpenCASCADE\"); Box(1) = {-1, -1, -1, 2, 2, 2};"
          "Transfinite Curve{:} = 4; Transfinite Surface{:};"
          "Recombine Surface{:}; Transfinite Volume{1};\n",
          "cube.geo");
    degree = 2;
    EXPECT_EQ(read<3>().cells.size(), 27U);
    const CoarseMesh<3> ball = read<3>(sphere<3>(1.2));
    EXPECT_FALSE(has_cell_with_two_boundary_faces(ball));
    EXPECT_NEAR(checked_volume(ball), 4 * numbers::PI / 3 * 1.728, 1e-3);
  }

  TEST_F(MeshFile, MendsCellsThatTheirCurvesInvert)
  {
    // The arcs of a coarse hole bulge through the thin cells around it.
    generate(std::string(annulus) + "Transfinite Curve{2} = 4;" +
               "Point(9) = {-0.42, 0, 2}; Point{9} In Surface{1};",
             {{"ElementOrder", 1}});
    EXPECT_NEAR(checked_volume(read<2>(sphere<2>(1), sphere<2>(0.4))),
                annulus_area,
                1e-5);
  }

  TEST_F(MeshFile, ReadsTheMeshesOfRandomPolygons)
  {
    std::mt19937                           random(7);
    std::uniform_real_distribution<double> radius(0.4, 1);
    for (unsigned int n = 4; n < 16; ++n)
      {
        std::ostringstream  script;
        std::vector<double> radii;
        script.precision(17);
        for (unsigned int i = 1; i <= n; ++i)
          script << "r = " << radii.emplace_back(radius(random))
                 << "; a = 2*Pi*" << i << "/" << n << "; Point(" << i
                 << ") = {r*Cos(a), r*Sin(a), 0, 0.3};\n";
        double area = 0;
        for (unsigned int i = 1; i <= n; ++i)
          {
            script << "Line(" << i << ") = {" << i << "," << i % n + 1 << "};";
            area += radii[i - 1] * radii[i % n] * std::sin(2 * numbers::PI / n);
          }
        script << "Curve Loop(1) = {1:" << n << "}; Plane Surface(1) = {1};\n";
        generate(script.str(), {{"RecombineAll", n % 2}});
        EXPECT_NEAR(checked_volume(read<2>()), area / 2, 1e-9);
      }
  }
} // namespace comoving

#else

#  include <gtest/gtest.h>

TEST(MeshFile, AllTests)
{
  GTEST_SKIP() << "the program was built without Gmsh";
}

#endif
