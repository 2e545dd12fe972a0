#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/harmonic_extension.h>
#include <comoving/solvers/sliding.h>
#include <comoving/solvers/state_problem.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

namespace comoving
{
  namespace
  {
    constexpr SolverControls::Method both_methods[] = {
      SolverControls::Method::direct,
      SolverControls::Method::multigrid};

    /**
     * x is an eigenfunction of S, and of the Dirichlet-to-Neumann map with the
     * given @p eigenvalue, so the implicit step only scales a drift of x.
     */
    template <int dim>
    void
    expect_implicit_speed(const double mesh_size,
                          const double eigenvalue,
                          const double tolerance)
    {
      const auto           mesh   = make_shell<dim>(3, mesh_size);
      const Boundary<dim> &sphere = mesh->moving_boundary();
      const double         c      = 0.01;
      for (const auto method : both_methods)
        for (const double tau : {1e-4, 1.})
          {
            SolverControls controls;
            controls.method       = method;
            const auto speeds_for = [&](const double strength) {
              return sphere.function_of(
                StateProblem<dim>(*mesh, on_all_faces(*mesh, false), controls)
                  .solve_implicitly(
                    {mesh->space().make_vector(), {}},
                    sphere.integrate([&](const BoundaryPoint<dim> &point) {
                      return strength * point.position[0];
                    }),
                    std::vector<double>(sphere.n_nodes()),
                    {sphere,
                     tau,
                     {std::vector<double>(sphere.n_nodes(), 1e-2),
                      std::vector<double>(sphere.n_nodes(), c),
                      std::vector<double>(sphere.n_nodes(), 1)}},
                    1e-6)
                  .flux);
            };
            // The faces are not quite round, so they move without a drift too.
            const std::vector<double> without = speeds_for(0);
            const std::vector<double> speeds  = speeds_for(1);
            const double              factor =
              1 / (1 + tau * (1e-2 * (dim - 1) + c) * eigenvalue);
            for (unsigned int i = 0; i < sphere.n_nodes(); ++i)
              ASSERT_NEAR(speeds[i] - without[i],
                          factor * sphere.surface().nodes[i][0],
                          tolerance);
            EXPECT_LT(controls.state.n_iterations, 2 * 30U);
          }
    }
  } // namespace

  TEST(ParallelCoupledSolver, ScalesAModeByEveryMethod)
  {
    expect_implicit_speed<2>(0.05, 0.6, 1e-3);
    expect_implicit_speed<3>(0.45, 14. / 17, 5e-3);
  }

  TEST(ParallelHarmonicExtension, GivesTheLogarithmByEveryMethod)
  {
    const auto mesh = make_shell<2>(5, 0.2);
    for (const auto method : both_methods)
      {
        SolverControls controls;
        controls.method = method;
        HarmonicExtension<2> extension(*mesh, controls);
        extension.renew_if_stale();
        const NodalVector w = extension.extend(
          std::vector<Tensor<1, 2>>(mesh->moving_boundary().n_nodes(),
                                    Point<2>(1, -2)),
          1e-9);
        double error = 0;
        for (unsigned int node = 0; node < mesh->space().n_owned_nodes();
             ++node)
          {
            const double exact = std::log2(2 * position_of(*mesh, node).norm());
            error =
              std::max({error,
                        std::abs(w.local_element(2 * node) - exact),
                        std::abs(w.local_element(2 * node + 1) + 2 * exact)});
          }
        EXPECT_LT(error, 1e-5);
      }
  }

  TEST(ParallelSliding, TurnsTheNormalSpeedOfATranslationBackIntoIt)
  {
    const auto          mesh   = make_shell<3>(2, 0.5);
    const Boundary<3>  &sphere = mesh->moving_boundary();
    const Point<3>      translation(1, -2, 0.5);
    std::vector<double> speeds(sphere.n_nodes());
    for (unsigned int i = 0; i < sphere.n_nodes(); ++i)
      speeds[i] = sphere.normals()[i] * translation;
    for (const Tensor<1, 3> &velocity : sliding_velocity(*mesh, speeds))
      ASSERT_LT((velocity - translation).norm(), 1e-10);
  }
} // namespace comoving
