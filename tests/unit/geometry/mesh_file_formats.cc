#include <comoving/base/config.h>

#ifdef COMOVING_WITH_GMSH

#  include "mesh_file_fixture.h"

namespace comoving
{
  namespace
  {
    /** A cube of edge 3 with a hole of edge 1, and another cube of edge 1. */
    constexpr const char *hollow_boxes = R"(
      SetFactory("OpenCASCADE");
      Box(1) = {0, 0, 0, 3, 3, 3}; Box(2) = {1, 1, 1, 1, 1, 1};
      BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
      Box(4) = {5, 0, 0, 1, 1, 1};
      MeshSize{:} = 2;
    )";

    // A square of edge 4 with a hole of edge 1, whose edges have the label 4.
    const std::string frame_nodes     = "-2 -2 1\n2 -2 1\n2 2 1\n-2 2 1\n"
                                        "-.5 -.5 4\n.5 -.5 4\n.5 .5 4\n-.5 .5 4\n";
    const std::string frame_triangles = "1 2 6 0\n1 6 5 0\n2 3 7 0\n2 7 6 0\n"
                                        "3 4 8 0\n3 8 7 0\n4 1 5 0\n4 5 8 0\n";
    const std::string frame_edges     = "5 6 4\n6 7 4\n7 8 4\n8 5 4\n";
  } // namespace

  using ParallelMeshFile = MeshFile;

  TEST_F(MeshFile, ReadsTheFormatsThatGmshWrites)
  {
    const std::string ring =
      "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, "
      "0, 0.4};"
      "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};"
      "Physical Curve(\"rim\", 7) = {1}; Physical Curve(\"well\", 3) = {2};"
      "Physical Surface(\"fluid\", 1) = {3}; Mesh.SaveElementTagType = 2;\n";
    const std::vector<std::pair<std::string, Options>> formats = {
      {"first.msh", {{"MshFileVersion", 1}}},
      {"third.msh", {{"MshFileVersion", 3}}},
      {"fourth.msh", {{"MshFileVersion", 4}}},
      {"text.vtk", {}},
      {"binary.vtk", {{"Binary", 1}}},
      {"ideas.unv", {}},
      {"medit.mesh", {}},
      {"nastran.bdf", {{"BdfFieldFormat", 2}}}};

    fixed_groups = "3";
    generate(ring, {{"ElementOrder", 2}});
    const CoarseMesh<2> flat = read<2>();
    for (auto [name, options] : formats)
      if (name != "nastran.bdf")
        {
          options["ElementOrder"] = 2;
          generate(ring, options, name);
          expect_mesh<2>(checked_volume(flat), n_fixed_faces(flat));
        }

    const std::string solid =
      shell + std::string("Mesh.SaveElementTagType = 2;\n");
    degree = 1;
    generate(solid);
    const CoarseMesh<3> mesh = read<3>();
    for (const auto &[name, options] : formats)
      {
        generate(solid, options, name);
        expect_mesh<3>(checked_volume(mesh), n_fixed_faces(mesh), 1e-6);
      }
  }

  TEST_F(MeshFile, MeshesCadModels)
  {
    for (const char *name : {"boxes.step", "boxes.brep"})
      {
        generate(hollow_boxes, {}, name);
        expect_mesh<3>(27, 0);
      }

    // The numbers of the curves stand in for groups.
    generate(annulus, {}, "ring.brep");
    fixed_groups               = "2";
    const CoarseMesh<2> coarse = read<2>();
    EXPECT_NEAR(checked_volume(coarse), 0.84 * numbers::PI, 1e-7);

    EXPECT_TRUE(is_refused<3>("no solid"));

    const std::string model = content();
    write("Mesh.MeshSizeMax = 0.1; // finer\nMesh.ScalingFactor = "
          "2;\nPrintf(\"ran\") > \"" +
            (directory / "trace").string() + "\";\n",
          "RING.BREP.opt");
    write(model, "RING.BREP");
    EXPECT_NEAR(checked_volume(read<2>()), 4 * 0.84 * numbers::PI, 1e-7);
    EXPECT_GT(n_fixed_faces(read<2>()), n_fixed_faces(coarse));
    EXPECT_EQ(input_files<2>().count("RING.BREP.opt"), 1U);
    EXPECT_FALSE(std::filesystem::exists(directory / "trace"));
  }

  TEST_F(MeshFile, FillsClosedSurfaces)
  {
    for (const double binary : {1, 0})
      {
        generate(hollow_boxes, {{"Binary", binary}}, "boxes.stl");
        expect_mesh<3>(27, 0);
      }
    EXPECT_TRUE(is_refused<2>("not flat"));
    const std::string whole = content();
    write(whole.substr(0, whole.rfind("facet normal")), "cut.stl");
    EXPECT_TRUE(is_refused<3>("truncated"));
    write(content() + "endsolid\n", "open.stl");
    EXPECT_TRUE(is_refused<3>("has a border"));

    generate(
      hollow_boxes +
        std::string("Physical Surface(1) = Surface{:}; Physical Surface(1) -= "
                    "Surface In BoundingBox{0.9, 0.9, 0.9, 2.1, 2.1, 2.1};"
                    "Physical Surface(2) = Surface In BoundingBox{0.9, 0.9, "
                    "0.9, 2.1, 2.1, 2.1};\n"),
      {{"SaveElementTagType", 2}},
      "surfaces.mesh");
    fixed_groups = "2";
    expect_mesh<3>(27, 6 * 4 * 3);
  }

  TEST_F(MeshFile, ReadsTheFilesOfFreeFem)
  {
    fixed_groups = "4";
    write("8 8 4\n" + frame_nodes + frame_triangles + frame_edges);
    expect_mesh<2>(15, 8);
    write("8 8 4\n" + frame_nodes + frame_triangles);
    EXPECT_TRUE(is_refused<2>("FreeFEM"));

    const std::string start =
      "# A frame\nMeshVersionFormatted 1\nDimension 2\nVertices 8\n" +
      frame_nodes;
    write(start + "Corners\n1\n1\nTriangles\n8\n" + frame_triangles +
            "Edges\n4\n" + frame_edges + "End\n",
          "frame.mesh");
    expect_mesh<2>(15, 8);
    write(start + "Triangles\n9\n" + frame_triangles, "frame.mesh");
    EXPECT_TRUE(is_refused<2>("truncated"));
    write(start + "Triangles\n7\n" + frame_triangles, "frame.mesh");
    EXPECT_TRUE(is_refused<2>("more Triangles"));

    fixed_groups = "";
    write("4 1 1\n0 0 0 1\n1 0 0 1\n0 2 0 1\n0 0 3 1\n1 2 3 4 0\n1 2 3 5\n");
    expect_mesh<3>(1, 0);
  }

  TEST_F(MeshFile, TurnsAMeshIntoTheXyPlane)
  {
    for (const char *nodes :
         {"1 0 7 0\n2 2 7 0\n3 0 7 3\n", "1 7 0 0\n2 7 2 0\n3 7 0 3\n"})
      {
        write("$NOD\n3\n" + std::string(nodes) +
              "$ENDNOD\n$ELM\n1\n1 2 1 1 3 1 2 3\n$ENDELM\n");
        const auto vertices = read<2>().vertices;
        for (const Point<2> &corner : {Point<2>(2, 0), Point<2>(0, 3)})
          EXPECT_EQ(std::count(vertices.begin(), vertices.end(), corner), 1);
      }
  }

  TEST_F(MeshFile, NamesTheFormatsThatItCannotRead)
  {
    generate(annulus, {}, "ring.inp");
    EXPECT_TRUE(is_refused<2>("with: meshio convert -i abaqus"));
    write("<Xdmf Version=\"3.0\"></Xdmf>\n", "ring.xdmf");
    EXPECT_TRUE(is_refused<2>("XDMF file. Convert it"));
    write("# vtk DataFile Version 5.1\n", "ring.vtk");
    EXPECT_TRUE(is_refused<2>("version 5 of VTK's format"));
    write("\x1f\x8b\x08", "ring.msh.gz");
    EXPECT_TRUE(is_refused<2>("Unpack"));

    generate(annulus, {}, "ring.unv");
    write(content().substr(0, content().size() / 2), "ring.unv");
    EXPECT_TRUE(is_refused<2>("truncated"));
    write("ISO-10303-21;\nHEADER;\n", "ring.step");
    EXPECT_TRUE(is_refused<2>("truncated"));
  }

  TEST_F(ParallelMeshFile, ReadsAPartitionedMeshWhole)
  {
    // The cuts between partitions inherit the number of the domain's group.
    const std::string ring =
      annulus + std::string("Physical Curve(\"my_well\", 1) = {2};\n");
    fixed_groups = "my_well";
    generate(ring);
    const CoarseMesh<2> whole = read<2>();

    for (const double version : {2.2, 4.1})
      for (const double binary : {0, 1})
        {
          Options options = {{"MshFileVersion", version},
                             {"Binary", binary},
                             {"NbPartitions", 3},
                             {"PartitionCreateGhostCells", binary}};
          generate(ring, options);
          expect_mesh<2>(checked_volume(whole), n_fixed_faces(whole));

          options["PartitionSplitMeshFiles"] = 1;
          generate(ring, options, "part.msh");
          file = directory / "part_2.msh";
          expect_mesh<2>(checked_volume(whole), n_fixed_faces(whole));
          EXPECT_EQ(input_files<2>(),
                    (std::multiset<std::string>{
                      "part_1.msh", "part_2.msh", "part_3.msh"}));

          // Gmsh crashes on the parts in the older format.
          write("For i In {1:3}\nMerge Sprintf(\"part_%g.msh\", i);\nEndFor\n",
                "parts.geo");
          if (version > 4)
            expect_mesh<2>(checked_volume(whole), n_fixed_faces(whole));
        }
  }

  TEST_F(MeshFile, RefusesASplitMeshThatIsNotWhole)
  {
    for (const double version : {2.2, 4.1})
      {
        const Options options = {{"MshFileVersion", version},
                                 {"NbPartitions", 3},
                                 {"PartitionSplitMeshFiles", 1}};
        generate(annulus + std::string("Mesh.MeshSizeMax = 0.2;\n"),
                 options,
                 "other.msh");
        generate(annulus, options, "part.msh");

        file = directory / "part_1.msh";
        std::filesystem::remove(directory / "part_3.msh");
        EXPECT_TRUE(is_refused<2>("\"part_3.msh\" is missing"));
        std::filesystem::copy(directory / "other_3.msh",
                              directory / "part_3.msh");
        EXPECT_TRUE(is_refused<2>("\"part_3.msh\" belongs to another mesh"));
        write(content(), "renamed.msh");
        EXPECT_TRUE(is_refused<2>("is part 1 of a mesh"));
      }
  }
} // namespace comoving

#endif
