#include <comoving/base/config.h>

#include <gtest/gtest.h>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    template <int dim>
    void
    expect_refusal(const Entries     &entries,
                   const std::string &entry,
                   const std::string &cause)
    {
      try
        {
          const Meshed<dim> meshed(entries);
          ADD_FAILURE() << "Accepted " << entries[1];
        }
      catch (const InputError &error)
        {
          const std::string message = error.what();
          EXPECT_NE(message.find(entry), std::string::npos) << message;
          EXPECT_NE(message.find(cause), std::string::npos) << message;
        }
    }
  } // namespace

  TEST(ParallelShapes, BadShapesAreRefusedByName)
  {
    const std::string m = "Moving boundary/", f = "Fixed boundary/";
    const Entries     unit_ball = moving("ball", "1");
    const auto        level_set = [](const std::string &expression) {
      return moving("level set", expression);
    };

    expect_refusal<2>(fixed("ball", "1"), m + "Shape", "no moving boundary");
    expect_refusal<2>(moving("ball", ""), m + "Radius", "needs this entry");
    expect_refusal<2>(moving("ball", "-1"), m + "Radius", "positive");
    expect_refusal<2>(moving("ball", "2 + sin(theta)"), m + "Radius", "polar");
    expect_refusal<3>(
      unit_ball + Entries{m + "Center=0, 1"}, m + "Center", "3 coordinates");
    expect_refusal<2>(moving("polar", "1 + theta"), m + "Radius", "not close");
    expect_refusal<2>(moving("polar", "sqrt(cos(theta))"), m + "Radius", "NaN");
    expect_refusal<3>(moving("polar", "2 + cos(phi)"), m + "Radius", "z axis");
    expect_refusal<2>(
      moving("polar", "1 + (theta > 1)*(theta < 2)"), m + "Radius", "jump");

    expect_refusal<2>(
      moving("polygon", "0,0; 1,1; 0,0"), m + "Points", "three");
    expect_refusal<2>(moving("spline", "0,0; 1,1; 3,3"), m + "Points", "line");
    expect_refusal<3>(moving("polygon", "0,0; 1,0; 0,1"), m + "Shape", "2D");
    expect_refusal<2>(
      moving("polygon", "0,0; 1,1; 1,0; 0,1"), m + "Points", "crosses itself");
    expect_refusal<2>(moving("ball", "5") +
                        fixed("polygon", "0,0; 1,1; 1,0; 0,1"),
                      f + "Points",
                      "crosses itself");

    for (const char *expression :
         {"1 + x^2 + y^2", "1 - x^2 - y^2", "x", "y^2 - 1"})
      {
        expect_refusal<2>(level_set(expression), m + "Expression", "no closed");
        expect_refusal<3>(level_set(expression), m + "Expression", "no closed");
      }
    expect_refusal<2>(level_set("sqrt(x) + y^2 - 1"), m + "Expression", "NaN");
    expect_refusal<3>(level_set("sqrt(-1 - x^2)"), m + "Expression", "NaN");
#ifndef COMOVING_WITH_GMSH
    expect_refusal<3>(level_set("(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.1"),
                      "not star-shaped",
                      "needs Gmsh");
#endif


    const Entries hole = unit_ball + fixed("ball", "0.5");
    expect_refusal<2>(hole + Entries{f + "Center=0.3, 0.4"}, m, "touches");
    expect_refusal<3>(hole + Entries{f + "Center=0.3, 0.4, 0"}, m, "touches");
    expect_refusal<2>(hole + Entries{f + "Center=0.9, 0"}, m, "crosses");
    expect_refusal<3>(hole + Entries{f + "Center=0.8, 0, 0"}, m, "near (0.868");
    expect_refusal<2>(hole + Entries{f + "Center=3, 0"}, f, "side by side");
    expect_refusal<3>(hole + Entries{f + "Center=3, 0, 0"}, f, "side by side");

    expect_refusal<2>(unit_ball + Entries{"Mesh size=1e-7"}, "Mesh size", "GB");
    expect_refusal<3>(unit_ball + Entries{"Mesh size=1e-5"}, "Mesh size", "GB");
    expect_refusal<2>(
      unit_ball + Entries{"Cells per turn=1e14"}, "Cells per turn", "GB");
  }

  TEST(ParallelShapes, BadBoxesAndSidesAreRefusedByName)
  {
    const std::string m = "Moving boundary/", f = "Fixed boundary/",
                      side = m + "Domain side";
    const Entries ball = moving("ball", "1"), inside = {side + "=inside"},
                  outside = {side + "=outside"}, axis = {"Axisymmetric=true"},
                  floor  = fixed("box", "-3, 0; 3, 2"),
                  beside = fixed("box", "2, 0; 3, 1");

    expect_refusal<2>(
      moving("box", "0,0; 1,0; 1,1"), m + "Points", "two opposite");
    expect_refusal<2>(moving("box", "0,0; 1,0"), m + "Points", "same y");
    expect_refusal<3>(moving("box", "0,0; 1,1"), m + "Points", "three coord");

    expect_refusal<2>(ball + floor, m, "Domain side");
    expect_refusal<2>(ball + floor + axis, side, "either side");
    expect_refusal<2>(
      ball + floor + Entries{f + "Domain side=inside"}, side, "either side");
    expect_refusal<2>(
      moving("level set", "x") + floor, m + "Expression", "Domain side");
    expect_refusal<2>(ball + beside + inside, side, "empty");
    expect_refusal<2>(ball + beside + outside, side, "no moving boundary");
    expect_refusal<2>(ball + fixed("ball", "1") + inside, side, "no moving");
    expect_refusal<2>(ball + fixed("ball", "1") + outside, side, "empty");
    expect_refusal<2>(
      moving("level set", "x + 4") + floor + inside, side, "empty");
    expect_refusal<2>(
      moving("level set", "x - 4") + floor + inside, side, "no moving");
    expect_refusal<2>(moving("level set", "x - 2") + inside +
                        fixed("level set", "(abs(x) - 2)^2 + y^2 - 1"),
                      side,
                      "no moving boundary in its part");
    expect_refusal<2>(ball + outside, side, "unbounded");
    expect_refusal<2>(ball + floor + outside +
                        Entries{f + "Domain side=outside"},
                      side,
                      "unbounded");
    expect_refusal<2>(moving("level set", "sqrt(x) - y") + floor + inside +
                        Entries{m + "Center=1, 1.5"},
                      m + "Expression",
                      "NaN");
    for (const Entries &either : {inside, outside})
      expect_refusal<2>(moving("polygon", "0,0; 1,1; -1,1") + floor + either,
                        m + "Points",
                        "touch near (0, 0)");

    expect_refusal<2>(ball + inside + Entries{m + "Center=0, 0.5"} +
                        fixed("box", "-3, 0; 3, 1.5"),
                      m,
                      "touch near");

    expect_refusal<2>(
      ball + axis + Entries{m + "Center=1, 0"}, m, "touch near");
    expect_refusal<3>(ball + axis, "Axisymmetric", "Dimension = 2");
    expect_refusal<2>(ball + axis + Entries{m + "Center=-1, 0"}, m, "x <= 0");
    expect_refusal<2>(ball + axis + fixed("box", "-2, -2; 0, 2"), f, "x <= 0");
  }
} // namespace comoving::testing_shapes
