#include <comoving/base/config.h>

#ifdef COMOVING_WITH_GMSH

#  include "mesh_file_fixture.h"

namespace comoving
{
  using ParallelMeshFile = MeshFile;

  TEST_F(MeshFile, AScriptIsScaledAsGmshSavesIt)
  {
    write(annulus, "ring.geo");
    write("Include \"ring.geo\";\nMesh.ScalingFactor = 0.001;", "small.geo");
    expect_mesh<2>(0.84e-6 * numbers::PI, 0);

    write("Mesh.ScalingFactor = 1000;\n", "box.geo.opt");
    write("SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 2, 3};\n"
          "MeshSize{:} = 2;\n",
          "box.geo");
    expect_mesh<3>(6e9, 0);
  }

  TEST_F(MeshFile, PartitionsInAScriptChangeNothing)
  {
    // The cuts between partitions inherit the number of the domain's group.
    const std::string ring =
      annulus + std::string("Physical Curve(\"my_well\", 1) = {2};\n");
    fixed_groups = "my_well";
    write(ring, "ring.geo");
    const long n_fixed = n_fixed_faces(read<2>());
    for (const char *options :
         {"", "Mesh.PartitionCreateGhostCells = 1;", "Mesh.ElementOrder = 2;"})
      {
        write(ring + options + "Mesh 2; PartitionMesh 3;\n", "ring.geo");
        expect_mesh<2>(0.84 * numbers::PI, n_fixed);
      }

    fixed_groups = "well";
    write(shell, "shell.geo");
    const CoarseMesh<3> whole = read<3>();
    write(shell + std::string("Mesh 3; PartitionMesh 2;\n"), "shell.geo");
    expect_mesh<3>(checked_volume(whole), n_fixed_faces(whole), 1e-4);
  }

  TEST_F(MeshFile, AScriptsDomainIsWhatGmshWouldSave)
  {
    const std::string square =
      "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1};\n";
    const std::string second = "Rectangle(9) = {2, 0, 0, 2, 1};\n";
    write(square + second + "Physical Surface(1) = {9};\n", "some.geo");
    expect_mesh<2>(2, 0);
    write(square + second + "Physical Surface(1) = {9}; Mesh.SaveAll = 1;\n",
          "all.geo");
    expect_mesh<2>(3, 0);
    write(square + "Mesh 2;\n" + second, "late.geo");
    expect_mesh<2>(3, 0);

    generate(square, {}, "square.msh");
    write("Merge \"square.msh\";\nSetFactory(\"OpenCASCADE\");\n" + second,
          "both.geo");
    expect_mesh<2>(3, 0);
  }

  TEST_F(MeshFile, AScriptRunsOnceAndWritesOnlyWhatItAsksFor)
  {
    // The thin fillets fold the faces of order 4 and 3.
    write(
      "SetFactory(\"OpenCASCADE\"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};\n"
      "Fillet{1}{1, 3}{0.04} Mesh.MeshSizeMin = 0.3; Mesh.MeshSizeMax = 0.3;\n"
      "Printf(\"ran\") >> \"trace\";\n",
      "fillets.geo");
    degree = 2;
    expect_mesh<3>(3.137317, 0, 5e-4);

    file = directory / "trace";
    EXPECT_EQ(content(), "ran\n");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(directory), {}),
              2);
  }

  TEST_F(MeshFile, UnfoldsFacesThatFoldAtEveryOrder)
  {
    // A unit ball whose surface is four slices from pole to pole.
    write(R"(Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {-1, 0, 0};
             Point(4) = {0, 1, 0}; Point(5) = {0, 0, 1};
             Point(6) = {0, -1, 0}; Point(7) = {0, 0, -1};
             For i In {4:7}
               Circle(i) = {2, 1, i}; Circle(10 + i) = {i, 1, 3};
             EndFor
             For i In {4:7}
               j = 4 + (i + 1) % 4;
               Curve Loop(i) = {i, 10 + i, -10 - j, -j}; Surface(i) = {i};
             EndFor
             Surface Loop(1) = {4:7}; Volume(1) = {1}; MeshSize{:} = 0.6;
          )",
          "lunes.geo");
    degree = 2;
    expect_mesh<3>(4 * numbers::PI / 3, 0, 1e-2);
  }

  TEST_F(MeshFile, AFailingScriptNamesTheVersionOfGmsh)
  {
    std::string version;
    with_gmsh([&] { version = "Gmsh " + gmsh_version(); });
    for (const char *script : {"Mesh.OptionOfTheFuture = 1;\n",
                               "Hyperboloid(1) = {1};\n",
                               "If(GMSH_MAJOR_VERSION < 99)\nAbort;\nEndIf\n"})
      {
        write(script + std::string(annulus), "new.geo");
        EXPECT_TRUE(is_refused<2>(version));
      }
  }

  TEST(GmshSession, TurnsWhatAnyVersionThrowsIntoGmshError)
  {
    EXPECT_THROW(with_gmsh([] { gmsh::option::setNumber("No.Such", 1); }),
                 GmshError);
    EXPECT_THROW(with_gmsh([] { throw std::runtime_error("4.10"); }),
                 GmshError);
    EXPECT_THROW(with_gmsh([] { throw InputError("ours"); }), InputError);
  }

  TEST_F(ParallelMeshFile, ListsTheFilesThatAScriptPullsIn)
  {
    write("SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1};\n"
          "CreateDir \"cad\"; Save \"cad/part1.brep\"; Save \"unused.brep\";\n"
          "Translate{3, 0, 0}{Surface{1};} Save \"cad/part2.brep\";\n",
          "parts.geo");
    EXPECT_EQ(input_files<2>(), std::multiset<std::string>{"parts.geo"});

    write("0.5\n", "sizes [mm].txt");
    write("h() = ListFromFile(\"sizes [mm].txt\");\n", "sizes.inc");
    write("Mesh.MeshSizeMax = h(0);\n", "whole.geo.opt");
    write(R"(General.Verbosity = 1;
             SetFactory("OpenCASCADE");
             Include StrCat("sizes", ".inc");
             Merge "./sizes.inc";
             DefineConstant[folder = {"cad", Name "Folder"}];
             // ShapeFromFile("unused.brep");
             For i In {1:2}
               name = StrCat(CurrentDirectory, folder, Sprintf("/part%g.brep", i));
               s() = ShapeFromFile(name);
             EndFor
          )",
          "whole.geo");
    EXPECT_EQ(input_files<2>(),
              (std::multiset<std::string>{"whole.geo",
                                          "whole.geo.opt",
                                          "sizes.inc",
                                          "sizes [mm].txt",
                                          "cad/part1.brep",
                                          "cad/part2.brep"}));
  }
} // namespace comoving

#endif
