#include <comoving/models/interface.h>
#include <comoving/solvers/solver_controls.h>

#include <gtest/gtest.h>

#include "support/test_meshes.h"

namespace comoving::models
{
  namespace
  {
    /** Checks V on the unit sphere, around a fixed one of radius 1/2. */
    template <int dim>
    void
    expect_speed(const std::vector<std::string>                  &assignments,
                 const std::function<double(const Point<dim> &)> &exact)
    {
      ParameterSource source;
      for (const std::string &assignment : assignments)
        source.set("Model/" + assignment);
      const Parameters parameters(
        source,
        [](ParameterHandler &prm, int) { declare_parameters<dim>(prm); },
        MPI_COMM_WORLD);

      const auto     mesh = make_shell<dim>(dim == 2 ? 6 : 4, 0.2 * (dim - 1));
      SolverControls controls;
      const auto     model = create<dim>(parameters.root(), {*mesh, controls});
      const Boundary<dim> &boundary = mesh->moving_boundary();

      std::vector<double>       error = model->motion(2, 1e-9).load;
      const std::vector<double> load  = boundary.integrate(
        [&](const BoundaryPoint<dim> &point) { return exact(point.position); });
      for (unsigned int i = 0; i < error.size(); ++i)
        error[i] -= load[i];
      EXPECT_LT(boundary.norm_of(error), dim == 2 ? 1e-4 : 1e-2)
        << assignments.back();
    }
  } // namespace

  TEST(ParallelLaws, CurvatureFlow)
  {
    const std::vector<std::string> forced = {"Name=curvature flow",
                                             "Curvature flow/Forcing=t*x"};
    expect_speed<2>(forced, [](const Point<2> &x) { return 2 * x[0] - 1; });
    expect_speed<3>(forced, [](const Point<3> &x) { return 2 * x[0] - 2; });
  }

  TEST(ParallelLaws, HeleShawConservesWhatFlowsIn)
  {
    const std::vector<std::string> data = {"Hele-Shaw/Fixed boundary value=t",
                                           "Hele-Shaw/Source=8"};
    expect_speed<2>(data, [](const Point<2> &) { return 2. / 2 + 3; });
    expect_speed<3>(data, [](const Point<3> &) { return 2. / 4 + 7. / 3; });
  }

  TEST(ParallelLaws, HeleShawWithAPressureSurfaceTensionAndDrift)
  {
    // u falls from 1 to sigma kappa = 1/4.
    expect_speed<2>(
      {"Hele-Shaw/Fixed boundary condition=dirichlet",
       "Hele-Shaw/Lambda=-3",
       "Hele-Shaw/Background flow=0; t",
       "Hele-Shaw/Surface tension=0.25"},
      [](const Point<2> &x) { return 0.75 / std::log(2.) - 3 + 2 * x[1]; });
  }
} // namespace comoving::models
