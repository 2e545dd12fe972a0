#include <comoving/base/format.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/models/data_loads.h>
#include <comoving/models/step_limit.h>

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "support/test_meshes.h"

namespace comoving::models
{
  namespace
  {
    constexpr double pi = numbers::PI;

    /** A shell between the radii 1/2 and 1, and data on it. */
    template <int dim>
    struct Shell
    {
      Shell(const unsigned int degree,
            const double       mesh_size,
            const double       tolerance = 1e-7)
        : mesh(make_shell<dim>(degree, mesh_size))
        , loads(*mesh, controls)
      {
        controls.data_tolerance = tolerance;
      }

      static Expression
      datum(const std::string &text)
      {
        return {text, boundary_variables, {}, "here"};
      }

      /** Checks the integral of a source, and its centre in x. */
      void
      expect_source(const std::string &text,
                    const double       integral,
                    const double       x)
      {
        const NodalVector load   = loads.in_domain(datum(text), 0);
        double            moment = 0;
        for (unsigned int i = 0; i < mesh->space().n_owned_nodes(); ++i)
          moment += load.local_element(i) * position_of(*mesh, i)[0];
        moment = Utilities::MPI::sum(moment, mesh->communicator());
        EXPECT_NEAR(load.mean_value() * load.size() / integral,
                    1,
                    controls.data_tolerance)
          << text << " at degree " << mesh->degree();
        EXPECT_NEAR(moment / integral, x, controls.data_tolerance) << text;
        EXPECT_EQ(controls.data_warning, "");
      }

      double
      longest_step(const std::string &text,
                   const double       time,
                   const double       step_size)
      {
        const Expression f = datum(text);
        StepLimit<dim>   limit(*mesh, controls);
        limit.watch_in_domain(f, 1);
        return limit.longest_step(time, step_size);
      }

      std::unique_ptr<MovingMesh<dim>> mesh;
      SolverControls                   controls;
      DataLoads<dim>                   loads;
    };

    double
    total(const std::vector<double> &load)
    {
      return std::accumulate(load.begin(), load.end(), 0.);
    }
  } // namespace

  TEST(ParallelDataLoads, NarrowSourcesIn2D)
  {
    const std::string r2 = "((x - 0.7)^2 + (y - 0.1)^2)";
    for (const auto &[degree, mesh_size, tolerance] : {std::tuple(1, 0.1, 1e-7),
                                                       {3, 0.2, 1e-7},
                                                       {6, 0.5, 1e-5},
                                                       {8, 0.5, 1e-10}})
      {
        Shell<2> shell(degree, mesh_size, tolerance);
        shell.expect_source("exp(-" + r2 + "/0.03^2)", pi * 9e-4, 0.7);
        shell.expect_source("exp(-" + r2 + "/1e-8)", pi * 1e-8, 0.7);
        shell.expect_source(r2 + " < 1e-6", pi * 1e-6, 0.7);
        shell.expect_source(
          "if(hypot(x - 0.7, y) < 0.15, 2, 0)", pi * 0.045, 0.7);
        shell.expect_source(
          "max(0, 1 - hypot(x, y - 0.7)/0.01)", pi * 1e-4 / 3, 0);
        shell.expect_source("abs(x - 0.7) < 0.01 & abs(y) < 0.02", 8e-4, 0.7);
        shell.expect_source(
          "1 - tanh((" + r2 + " - 1e-4)/5e-6)", 2 * pi * 1e-4, 0.7);
        shell.expect_source("exp(-" + r2 +
                              "/1e-4) + exp(-((x + 0.7)^2 + y^2)/1e-8)",
                            pi * 1.0001e-4,
                            0.7 * 0.9999 / 1.0001);
      }
  }

  TEST(ParallelDataLoads, NarrowSourcesIn3D)
  {
    const std::string r2 = "((x - 0.7)^2 + (y - 0.1)^2 + (z - 0.2)^2)";
    for (const unsigned int degree : {2, 5})
      {
        Shell<3> shell(degree, 0.5);
        shell.expect_source(
          "exp(-" + r2 + "/0.03^2)", std::pow(pi * 9e-4, 1.5), 0.7);
        shell.expect_source(
          "exp(-" + r2 + "/1e-6)", std::pow(pi * 1e-6, 1.5), 0.7);
        shell.expect_source(r2 + " < 0.02^2", 4 * pi / 3 * 8e-6, 0.7);
      }
  }

  TEST(ParallelDataLoads, SourcesAnywhereAmongTheCells)
  {
    Shell<2>                         ring(3, 0.15);
    Shell<3>                         shell(2, 0.5);
    std::mt19937                     random(1);
    std::uniform_real_distribution<> unit;
    for (int i = 0; i < 60; ++i)
      {
        const double      angle = 2 * pi * unit(random);
        const double      x     = 0.75 * std::cos(angle);
        const double      size  = 0.2 * std::pow(1e-3, unit(random));
        const std::string r2    = "(x - " + all_digits(x) + ")^2 + (y - " +
                               all_digits(0.75 * std::sin(angle)) + ")^2 + z^2";
        const std::string ratio = "(" + r2 + ")/" + all_digits(size * size);
        ring.expect_source(ratio + " < 1", pi * size * size, x);
        ring.expect_source("exp(-25*" + ratio + ")", pi * size * size / 25, x);
        if (i % 10 == 0)
          shell.expect_source(
            ratio + " < 1", 4 * pi / 3 * std::pow(size, 3), x);
      }
  }

  TEST(ParallelDataLoads, JetsOnFaces)
  {
    // At this degree, the faces are those of the exact circle or sphere.
    const Shell<2> ring(8, 0.2);
    const auto    &circle = ring.mesh->fixed_boundary();
    for (const auto &[text, integral] :
         {std::pair("exp(-((atan2(y, x) - 1)/1e-4)^2)", 0.5e-4 * std::sqrt(pi)),
          {"nx > cos(1e-2)", 1e-2},
          {"abs(y) < 1e-3 & x > 0", std::asin(2e-3)}})
      {
        const Expression f = ring.datum(text);
        EXPECT_NEAR(total(ring.loads.on(circle, f, 0)) / integral, 1, 1e-7)
          << text;
        EXPECT_NEAR(
          total(circle.apply_mass(ring.loads.values_on(circle, f, 0))) /
            integral,
          1,
          1e-7)
          << text;
      }

    // By Archimedes, a cap has the area 2 pi times its height.
    const Shell<3>   ball(8, 0.5);
    const Expression cap = ball.datum("0.6*x + 0.8*z > 0.999");
    EXPECT_NEAR(total(ball.loads.on(ball.mesh->moving_boundary(), cap, 0)) /
                  (2e-3 * pi),
                1,
                1e-6);
  }

  TEST(ParallelDataLoads, CountEachFaceOfAnUnsharedBoundaryOnce)
  {
    const Shell<2>    ring(8, 0.2);
    const Boundary<2> copy(ring.mesh->fixed_boundary().surface(),
                           MPI_COMM_WORLD);
    const Expression  jet = ring.datum("nx > cos(1e-2)");
    EXPECT_NEAR(total(ring.loads.on(copy, jet, 0)), 1e-2, 1e-9);
    EXPECT_NEAR(
      total(copy.apply_mass(ring.loads.values_on(copy, jet, 0))), 1e-2, 1e-9);
  }

  TEST(ParallelDataLoads, SmoothDataKeepThePlainRule)
  {
    const Shell<2>   shell(3, 0.1);
    const Expression f    = shell.datum("1 + sin(3*x)*exp(y)/(2 + x)");
    NodalVector      load = shell.loads.in_domain(f, 0);
    load -= shell.mesh->metric().integrate(
      shell.mesh->positions(), [&](const Point<2> &p) { return f(p, 0); });
    EXPECT_EQ(load.linfty_norm(), 0);

    const Boundary<2>        &circle = shell.mesh->fixed_boundary();
    const std::vector<double> values = shell.loads.values_on(circle, f, 0);
    for (unsigned int i = 0; i < values.size(); ++i)
      EXPECT_EQ(values[i], f(circle.surface().nodes[i], 0));
  }

  TEST(ParallelDataLoads, WarnWhenTheBudgetIsSpent)
  {
    const Shell<2> shell(2, 0.2);
    shell.loads.in_domain(
      shell.datum("abs(x - 0.75) < 0.04 & abs(y) < 0.01 ? sin(1e7*x) : 0"), 0);
    EXPECT_EQ(shell.controls.data_warning.find(
                "here: the formula varies too fast near (0.7"),
              0U)
      << shell.controls.data_warning;
  }

  TEST(StepLimit, LeavesSmoothAndTravellingDataAlone)
  {
    Shell<2> shell(2, 0.3);
    for (const char *text : {"cos(10*t)",
                             "3/(t + 1)",
                             "t^3*x",
                             "exp(-5*t)/(x^2 + y^2)",
                             "abs(x - t)",
                             "x < t",
                             "1/((x - t)^2 + 0.01)",
                             "exp(-((x - 0.5*sin(t))^2 + y^2)/1e-6)",
                             "hypot(x - t, y) < 0.02"})
      for (const double time : {0., 0.3, 0.6})
        EXPECT_EQ(shell.longest_step(text, time, 0.25), 0.25) << text << time;
  }

  TEST(StepLimit, EndsBeforeAJumpAndThenCrossesIt)
  {
    Shell<2> shell(2, 0.3);
    for (const char *text : {"t > 0.3 & t < 0.30001",
                             "100*t + 0.01*(t >= 0.3)",
                             "fmod(t, 0.3)",
                             "(t > 0.3)/(x^2 + y^2)",
                             "hypot(x - t, y) < 0.2*(t > 0.3)"})
      {
        const double before = 0.1 + shell.longest_step(text, 0.1, 0.25);
        EXPECT_LT(before, 0.3) << text;
        EXPECT_GT(before, 0.3 - 1e-11) << text;
        const double after = before + shell.longest_step(text, before, 0.25);
        EXPECT_GT(after, 0.3) << text;
        EXPECT_LT(after, 0.3 + 1e-4) << text;
      }
    EXPECT_EQ(shell.controls.data_warning, "");
  }

  TEST(StepLimit, GivesUpOnNoiseAndSaysSo)
  {
    Shell<2> shell(2, 0.3);
    EXPECT_EQ(shell.longest_step("sin(1e9*t)", 0, 0.01), 0.01);
    EXPECT_NE(shell.controls.data_warning, "");
  }
} // namespace comoving::models
