#include <comoving/base/config.h>

#ifdef COMOVING_WITH_GMSH

#  include "mesh_file_fixture.h"

namespace comoving
{
  using ParallelMeshFile = MeshFile;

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
