#include <comoving/base/config.h>

#ifdef COMOVING_WITH_GMSH

#  include <random>

#  include "mesh_file_fixture.h"

namespace comoving
{
  namespace
  {
    /** Triangles on a few fixed nodes, of which 7 and 8 repeat 2 and 3. */
    std::string
    msh_of_triangles(const std::vector<std::string> &triangles)
    {
      std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n"
                         "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n5 2 0 0\n"
                         "6 2 2 0\n7 1 0 0\n8 0 1 0\n9 0 0 1\n$EndNodes\n"
                         "$Elements\n" +
                         std::to_string(triangles.size()) + "\n";
      for (unsigned int i = 0; i < triangles.size(); ++i)
        text += std::to_string(i + 1) + " 2 2 1 1 " + triangles[i] + "\n";
      return text + "$EndElements\n";
    }
  } // namespace

  using ParallelMeshFile = MeshFile;

  TEST_F(ParallelMeshFile, RefusesGroupsThatDoNotPartTheBoundary)
  {
    generate(annulus);
    fixed_groups = "pump";
    EXPECT_TRUE(is_refused<2>("3 \"the well\", 7 \"rim\", 9 \"all\""));
    fixed_groups = "all";
    EXPECT_TRUE(is_refused<2>("whole boundary"));
    fixed_groups = "3", moving_groups = "all";
    EXPECT_TRUE(is_refused<2>("both moving and fixed"));
    fixed_groups = "", moving_groups = "rim";
    EXPECT_TRUE(is_refused<2>("neither moving nor fixed"));

    generate("SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 4, 4};"
             "Circle(9) = {2, 2, 0, 1}; Curve{9} In Surface{1};"
             "Physical Curve(1) = {1}; Physical Curve(2) = {9};"
             "Physical Surface(1) = {1};\n");
    fixed_groups = "2", moving_groups = "";
    EXPECT_TRUE(is_refused<2>("does not lie on the boundary"));
  }

  TEST_F(ParallelMeshFile, RefusesAMeshThatCannotFitInMemory)
  {
    generate(annulus);
    for (const char *size : {"1e-7", "1e-300"})
      {
        mesh_size = size;
        EXPECT_TRUE(is_refused<2>("memory"));
      }
  }

  TEST_F(MeshFile, RefusesOtherDimensionsAndElements)
  {
    generate(annulus);
    EXPECT_TRUE(is_refused<3>("Set Dimension = 2"));
    write(shell, "shell.geo");
    EXPECT_TRUE(is_refused<2>("Set Dimension = 3"));
    generate("SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1};"
             "Extrude{0, 0, 1}{Surface{1}; Layers{2}; Recombine;}\n");
    EXPECT_TRUE(is_refused<3>("Prism"));
  }

  TEST_F(MeshFile, RefusesWhatIsNoManifold)
  {
    for (const auto &[words, triangles] :
         std::map<std::string, std::vector<std::string>>{
           {"three elements share", {"1 2 3", "2 3 4", "2 3 6"}},
           {"without sharing a side", {"1 2 3", "2 5 4"}},
           {"duplicate nodes", {"1 2 3", "7 4 8"}},
           {"collapsed", {"1 2 2"}},
           {"inverted or flat", {"1 2 5"}},
           {"not flat", {"2 3 9"}}})
      {
        write(msh_of_triangles(triangles));
        EXPECT_TRUE(is_refused<2>(words));
      }
  }

  TEST_F(MeshFile, NeverRunsAScriptThatPosesAsAMeshOrLiesBesideOne)
  {
    const auto        trace = directory / "trace";
    const std::string script =
      "Printf(\"ran\") > \"" + trace.string() + "\";\n";
    const std::string mesh = msh_of_triangles({"1 2 3"});

    write(script);
    EXPECT_TRUE(is_refused<2>("not a Gmsh mesh"));
    write(script, "mesh.msh.opt");
    const std::vector<std::string> texts = {
      mesh, script + mesh, mesh + script, script + "/*\n" + mesh + "*/\n"};
    for (const std::string &text : texts)
      {
        write(text);
        EXPECT_EQ(read<2>().cells.size(), 3U);
      }
    EXPECT_FALSE(std::filesystem::exists(trace));

    write(script + annulus, "honest.geo");
    read<2>();
    EXPECT_TRUE(std::filesystem::exists(trace));
  }

  TEST_F(MeshFile, RefusesScriptsThatFail)
  {
    write("Point(1) = {0, 0;\n", "broken.geo");
    EXPECT_TRUE(is_refused<2>("line 1"));
    write(annulus + std::string("Exit;\n"), "exit.geo");
    EXPECT_TRUE(is_refused<2>("Exit"));
  }

  TEST_F(MeshFile, ADamagedFileIsReadOrRefused)
  {
    std::mt19937 random(3);
    for (const double version : {2.2, 4.1})
      for (const double binary : {0, 1})
        {
          generate(annulus,
                   {{"MshFileVersion", version},
                    {"Binary", binary},
                    {"MeshSizeMax", 0.5}});
          const std::string whole = content();
          for (unsigned int trial = 0; trial < 10; ++trial)
            {
              write(whole.substr(0, 30 + random() % (whole.size() - 40)));
              EXPECT_TRUE(is_refused<2>("truncated"));

              std::string damaged = whole;
              damaged[random() % whole.size()] =
                static_cast<char>(binary == 1 ? random() : '0' + random() % 10);
              write(damaged);
              if (!is_refused<2>("mesh.msh"))
                {
                  EXPECT_GT(checked_volume(read<2>()), 0);
                }
            }
        }
  }
} // namespace comoving

#endif
