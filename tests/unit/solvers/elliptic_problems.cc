#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/robin_extension.h>
#include <comoving/solvers/state_problem.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    constexpr SolverControls::Method all_methods[] = {
      SolverControls::Method::automatic,
      SolverControls::Method::direct,
      SolverControls::Method::multigrid};

    /** The distance in L2 between g = x and its Robin extension, on the unit
     * sphere. */
    template <int dim>
    double
    distance_from_dirichlet_data(const MovingMesh<dim> &mesh,
                                 const double           epsilon)
    {
      const Boundary<dim>        &sphere = mesh.moving_boundary();
      std::vector<Tensor<1, dim>> load(sphere.n_nodes());
      const std::vector<double>   first = sphere.integrate(
        [](const BoundaryPoint<dim> &point) { return point.position[0]; });
      for (unsigned int i = 0; i < load.size(); ++i)
        load[i][0] = first[i];

      SolverControls    controls;
      const NodalVector w =
        RobinExtension<dim>(mesh, controls).extend(load, epsilon, 1e-12);
      const auto          on_sphere = mesh.space().moving.gather_points(w);
      std::vector<double> difference(load.size());
      for (unsigned int i = 0; i < load.size(); ++i)
        difference[i] = on_sphere[i][0] - sphere.surface().nodes[i][0];
      return sphere.norm_of(sphere.apply_mass(difference));
    }

    /** Proposition 4 of the paper, where its bound is sharp: x is an
     * eigenfunction of the Dirichlet-to-Neumann map. */
    template <int dim>
    void
    expect_first_order_in_epsilon(const double eigenvalue)
    {
      const auto   mesh = make_shell<dim>(3, 0.4);
      const double norm = std::sqrt(mesh->moving_boundary().measure() / dim);
      for (const double epsilon : {1e-1, 1e-2, 1e-3, 1e-4})
        EXPECT_NEAR(distance_from_dirichlet_data(*mesh, epsilon) /
                      (epsilon * eigenvalue * norm),
                    1 / (1 + epsilon * eigenvalue),
                    2e-3);
    }

    template <int dim>
    void
    expect_flux_of_a_point_source(const unsigned int degree,
                                  const double       mesh_size,
                                  const double       tolerance)
    {
      const auto mesh = make_shell<dim>(degree, mesh_size);
      for (const auto method : all_methods)
        {
          SolverControls controls;
          controls.method = method;
          const auto solution =
            StateProblem<dim>(*mesh, on_all_faces(*mesh, true), controls)
              .solve(
                {mesh->space().make_vector(),
                 std::vector<double>(mesh->fixed_boundary().n_nodes(), 1.)},
                {},
                {0, 1e-10});
          const double flux =
            std::accumulate(solution.flux.begin(), solution.flux.end(), 0.);
          EXPECT_NEAR(flux / (dim == 2 ? 2 * numbers::PI / std::log(2.) :
                                         4 * numbers::PI),
                      1,
                      tolerance);
          EXPECT_LT(controls.state.n_iterations, 30U);
        }
    }

    /** Of a multigrid solve to ten digits, which must agree with a direct one.
     */
    template <int dim>
    unsigned long
    iterations_with_families(const MovingMesh<dim> &mesh,
                             const Unknown         &unknown,
                             const RobinTerm       &robin)
    {
      EXPECT_TRUE(mesh.linear_space().families);
      NodalVector load = mesh.space().make_vector();
      for (unsigned int node = 0; node < load.locally_owned_size(); ++node)
        load.local_element(node) =
          std::sin(40 * position_of(mesh, node)[0]) + 1;

      SolverWork work;
      const auto solve = [&](const SolverControls::Method method) {
        SolutionHistory history(1);
        return EllipticSolver<dim>(mesh, unknown, method, work = {})
          .solve(robin, load, {0, 1e-10}, history);
      };
      const NodalVector exact = solve(SolverControls::Method::direct);
      NodalVector       error = solve(SolverControls::Method::multigrid);
      error -= exact;
      EXPECT_LT(error.l2_norm(), 1e-9 * exact.l2_norm());
      return work.n_iterations;
    }

    /** The radial field a (r - r0^dim / r^(dim-1)) is harmonic, and zero on the
     * hole. */
    template <int dim>
    void
    expect_radial_sliding_extension(const double mesh_size,
                                    const double tolerance)
    {
      const auto   mesh    = make_shell<dim>(3, mesh_size);
      const double hole    = std::pow(0.5, dim);
      const double epsilon = 0.05;
      const double a       = 1 / (1 - hole + epsilon * (1 + (dim - 1) * hole));
      for (const auto method : all_methods)
        {
          SolverControls controls;
          controls.method = method;
          const NodalVector w =
            SlidingExtension<dim>(*mesh, controls, 1)
              .extend(
                mesh->moving_boundary().weights(), epsilon, {1, 0, {}}, 1e-8);
          double largest_error = 0;
          for (unsigned int node = 0; node < mesh->space().n_owned_nodes();
               ++node)
            {
              const Point<dim> x = position_of(*mesh, node);
              for (int d = 0; d < dim; ++d)
                largest_error = std::max(
                  largest_error,
                  std::abs(w.local_element(dim * node + d) -
                           a * (1 - hole / std::pow(x.norm(), dim)) * x[d]));
            }
          EXPECT_LT(largest_error, tolerance);
          EXPECT_LT(controls.extension.n_iterations, 30U);
        }
    }
  } // namespace

  TEST(ParallelRobinExtension, TendsToItsDirichletDataAtFirstOrder)
  {
    expect_first_order_in_epsilon<2>(5. / 3);
    expect_first_order_in_epsilon<3>(10. / 7);
  }

  TEST(ParallelStateProblem, GivesTheFluxOfAPointSourceByEveryMethod)
  {
    expect_flux_of_a_point_source<2>(1, 0.02, 1e-3);
    expect_flux_of_a_point_source<2>(4, 0.2, 1e-7);
    expect_flux_of_a_point_source<3>(2, 0.3, 2e-3);
  }

  TEST(ParallelFamilyCycle, TakesFewIterationsOnAnyLevel)
  {
    const Unknown state{false, true, false}, component{false, false, true};
    for (const unsigned int level : {1, 3})
      for (const unsigned int degree : {1, 2})
        {
          const auto ring = make_shell<2>(degree, 0.2, level);
          EXPECT_LT(iterations_with_families(*ring, state, {}), 15U);
          for (const RobinTerm &robin : {RobinTerm{1e4, 0, {}}, {1, 10, {}}})
            EXPECT_LT(iterations_with_families(*ring, component, robin), 20U);
        }
    const auto shell = make_shell<3>(1, 0.5, 1);
    EXPECT_LT(iterations_with_families(*shell, state, {}), 15U);
    EXPECT_LT(iterations_with_families(*shell, component, {1e4, 0, {}}), 15U);
  }

  TEST(ParallelSlidingExtension, GivesTheRadialFieldByEveryMethod)
  {
    expect_radial_sliding_extension<2>(0.1, 1e-4);
    expect_radial_sliding_extension<3>(0.6, 2e-2);
  }
} // namespace comoving
