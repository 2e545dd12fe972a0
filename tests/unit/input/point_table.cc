#include <comoving/input/point_table.h>

#include <utility>

#include "sample.h"

namespace comoving
{
  TEST(PointTable, ReadsEachDialect)
  {
    const std::vector<Point<2>> expected = {{0., 1.5}, {-2.25, 3.}, {4., 0.5}};
    for (const char *table :
         {"0,1.5\n-2.25,3\n4,0.5",
          "  0   1.5\n -2.25 3\n\n4\t5e-1 # last\n",
          "0, 1.5\n-2.25,3\n4 .5\n",
          "0;1,5\n−2,25;3\n4;0,5\n;\n",
          "0\t1,5\n-2,25\t3\n4\t0,5\n",
          "0 1,5\n-2,25 3\n4 0,5\n",
          "0, 1,5\n-2,25, 3\n4, 0,5\n",
          "\"0\",\"1,5\"\n\"-2,25\",\"3\"\n\"4\",\"0,5\"\n",
          "(0, 1.5)\n(-2.25, 3)\n(4, 0.5)\n",
          "0.0D0 1.5D+00\n-2.25D0 3D0\n4D0 5D-1\n",
          "sep=;\nOutline 3 of 5;;\n;;\nx;y;\n0;1.5;\n-2.25;3;\n4;0.5;\n",
          "NACA 0012\n3\n0 1.5\n-2.25 3\n4 0.5\n",
          "% from a photograph\nY (mm),X (mm)\n1.5,0\n3,-2.25\n0.5,4\n",
          "y [m]  x [m]\n1.5,0\n3,-2.25\n0.5,4\n",
          "Outline in x and y\n0 1.5\n-2.25 3\n4 0.5\n",
          "#X,Y\n0,1.5\n#7,7\n-2.25,3\n4,0.5#END\n",
          "left,up\n0,1.5\n-2.25,3\n4,0.5\n",
          ",x,y\n,mm,mm\n7,0,1.5\n8,-2.25,3\n9,4,0.5\n",
          "name,x,y,note\nA,0,1.5,\nB,-2.25,3,\"a, b\"\nC,4,0.5,\n",
          "curve,x,y\n0,0,1.5\n0,-2.25,3\n0,4,0.5\n",
          "1 0 1.5 0\n2 -2.25 3 0\n3 4 0.5 0\n",
          ";0;1.5\n;-2.25;3\n;4;0.5\n"})
      EXPECT_EQ(parse_point_table(table, "t"), expected) << table;
  }

  TEST(PointTable, ReadsMarksBetweenThousandsThatCanBeNothingElse)
  {
    const std::vector<Point<2>> expected = {{-1234.5, 2.}};
    for (const char *table :
         {"\"-1,234.5\",2", "-1.234,5;2", "-1 234,5\t2", "-1'234.5 2"})
      EXPECT_EQ(parse_point_table(table, "t"), expected) << table;
  }

  TEST(PointTable, FindsTheCoordinatesAmongOtherColumnsAndHeadings)
  {
    const std::vector<Point<2>> expected = {{5., 1.5}, {2.25, 3.}, {4., 0.5}};
    for (const char *table :
         {",0,1\n0,5,1.5\n1,2.25,3\n2,4,0.5\n",
          "\t0\t1\n10\t5\t1.5\n20\t2.25\t3\n30\t4\t0.5\n",
          "0,1\n5.0,1.5\n2.25,3.0\n4.0,0.5\n",
          "1;2\n5,0;1,5\n2,25;3,0\n4,0;0,5\n",
          "0,1,2\n5,1.5,0\n2.25,3,0\n4,0.5,0\n",
          "   0    1\n0  5  1.5\n1  2.25  3\n2  4  0.5\n",
          "Unnamed: 0,0,1\n0,5,1.5\n1,2.25,3\n2,4,0.5\n",
          "\"\",\"V1\",\"V2\"\n\"3\",5,1.5\n\"7\",2.25,3\n\"8\",4,0.5\n",
          "\"y\" \"x\"\n\"1\" 1.5 5\n\"2\" 3 2.25\n\"3\" 0.5 4\n",
          "Var1,Var2\n5,1.5\n2.25,3\n4,0.5\n",
          "3 2 0 0\n1 5 1.5\n2 2.25 3\n3 4 0.5\n",
          "GOE 398\n5 1.5\n2.25 3\n4 0.5\n",
          "# y x\n1.5 5\n3 2.25\n0.5 4\n",
          "# x and y\n1 5 1.5\n2 2.25 3\n3 4 0.5\n",
          "x_err,y_err,x,y\n1,2,5,1.5\n3,1,2.25,3\n2,2,4,0.5\n",
          "x_error y_error x y\n1 2 5 1.5\n3 1 2.25 3\n2 2 4 0.5\n",
          "x (std),x_mm,year,y_mm\n1,5,9,1.5\n3,2.25,8,3\n2,4,8,0.5\n",
          "Position Y,Position X\n1.5,5\n3,2.25\n0.5,4\n",
          "ypos xpos\n1.5 5\n3 2.25\n0.5 4\n",
          "y_rim,x_rim,p\n1.5,5,7\n3,2.25,1\n0.5,4,2\n",
          " ,Area,X,Y,XM\n1,0,5,1.5,9\n2,0,2.25,3,8\n3,0,4,0.5,9\n"})
      EXPECT_EQ(parse_point_table(table, "t"), expected) << table;
  }

  TEST(PointTable, TellsAFirstPointFromAHeadingByTheOutline)
  {
    const std::string ring =
      "21 20\n22 20\n23 21\n23 22\n22 23\n21 23\n20 22\n20 21\n";
    EXPECT_EQ(parse_point_table("8 2\n" + ring, "t").size(), 8U);
    EXPECT_EQ(parse_point_table("x y\n0 1\n" + ring, "t").size(), 9U);
    for (const std::string first : {"0 1\n", "1.0 2.0\n", "90 2\n"})
      EXPECT_TRUE(sample::is_refused(
        [&] { parse_point_table(first + ring, "t"); }, {"line 1", "a point"}));

    for (const char *table : {"0,1\n0,0\n1,0\n1,1\n",
                              "0,1\n-0.5,0.2\n0.1,-0.7\n0.5,0.2\n",
                              "3 0\n0 1\n-1 0\n0 -1\n"})
      EXPECT_EQ(parse_point_table(table, "t").size(), 4U) << table;
  }

  TEST(PointTable, JoinsTheSidesOfAnAirfoil)
  {
    // In percent of the chord, where the counts lie close to the outline.
    const std::string upper    = "0 0\n10 6\n40 8\n70 5\n100 1\n";
    const std::string lower    = "10 -3\n40 -4\n70 -3\n100 -1\n";
    const std::string selig    = "100 1\n70 5\n40 8\n10 6\n0 0\n" + lower;
    const auto        expected = parse_point_table("WING\n" + selig, "t");
    ASSERT_EQ(expected.size(), 9U);
    const std::string tables[] = {"WING\n5. 4.\n\n" + upper + "\n" + lower,
                                  "x y\n5 4\n" + upper + lower,
                                  upper + lower};
    for (const std::string &table : tables)
      EXPECT_EQ(parse_point_table(table, "t"), expected) << table;
    EXPECT_TRUE(sample::is_refused(
      [&] { parse_point_table("WING\n5. 5.\n" + upper + lower, "t"); },
      {"line 2", "count"}));
  }

  TEST(PointTable, RefusesWhatIsBrokenOrAmbiguous)
  {
    const std::pair<const char *, const char *> cases[] = {
      {"x,y\n", "no line holds a point"},
      {"0,5,1,5\n2,5,3,5\n", "line 1: the table has 4 columns"},
      {"x,y\n0,1\n0,5,1,5\n", "line 3"},
      {"1,0\n0,5,1\n", "line 2"},
      {"0 1\n\n2\n", "line 3"},
      {"0 1\n2 nan\n", "line 2: \"nan\""},
      {"0 1\n2 1e999\n", "line 2"},
      {"0.5 1.O\n2 3\n4 5\n", "line 1"},
      {"O.5 1.0\n2 3\n4 5\n", "line 1"},
      {"nan 1\n2 3\n4 5\n", "line 1"},
      {"5\n0 1\n2 3\n", "line 1"},
      {"x;y\n0;1\n;3\n", "line 3"},
      {"1,234;5\n2,500;7\n", "decimals or thousands"},
      {"1,5;2.5\n", "one decimal mark"},
      {"1,23.5;2\n3;4\n5;6\n", "line 1"},
      {"x,y\n#DIV/0!,1\n2,3\n", "line 2"},
      {"0,1\n#N/A,#N/A\n2,3\n", "line 2"},
      {"name,x,y\nfirst,0,l\nsecond,2,3\n", "line 2"},
      {"null,1\n2,3\n4,5\n", "line 1"},
      {"１５ 4\n2 3\n4 5\n", "line 1"},
      {"NA,NA\n2,3\n4,5\n", "line 1"},
      {",5,7\n0,2,3\n1,4,5\n2,1,1\n", "line 1"},
      {"0,1\n0.0,0.0\n1.0,0.0\n1.0,1.0\n", "line 1"},
      {"a,,b,\nX,Y,X,Y\n0,1,2,3\n", "line 2: both"},
      {"x_err,y_err,a,b\n1,2,3,4\n5,1,1,2\n", "line 1: other columns"},
      {"point no x y z\n1 2 3 4\n", "line 2"},
      {"r,theta\n2,3\n4,5\n", "line 1: the column \"theta\""},
      {"0 1 2\n3 4 5\n", "3 columns"},
      {"curve,x,y\n0,0,1\n1,2,3\n", "line 3: a second curve"}};
    for (const auto &[table, cause] : cases)
      EXPECT_TRUE(sample::is_refused(
        [typed = table] { parse_point_table(typed, "t"); }, {cause}))
        << table;
  }
} // namespace comoving
