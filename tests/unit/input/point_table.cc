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
      {"0 1 2\n3 4 5\n", "3 columns"},
      {"curve,x,y\n0,0,1\n1,2,3\n", "line 3: a second curve"}};
    for (const auto &[table, cause] : cases)
      EXPECT_TRUE(sample::is_refused(
        [typed = table] { parse_point_table(typed, "t"); }, {cause}))
        << table;
  }
} // namespace comoving
