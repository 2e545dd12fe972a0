#include <comoving/base/parallel.h>
#include <comoving/mesh/face_share.h>
#include <comoving/numerics/lagrange_basis.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

namespace comoving
{
  namespace
  {
    void
    expect_same_values(const std::vector<double> &a,
                       const std::vector<double> &b)
    {
      ASSERT_EQ(a.size(), b.size());
      for (std::size_t i = 0; i < a.size(); ++i)
        EXPECT_NEAR(a[i], b[i], 1e-11);
    }

    template <int dim>
    void
    expect_sharing_to_change_nothing(const unsigned int degree)
    {
      const auto           mesh   = make_shell<dim>(degree, 0.5);
      const Boundary<dim> &shared = mesh->moving_boundary();
      const Boundary<dim>  alone(shared.surface(), MPI_COMM_SELF);
      EXPECT_EQ(
        Utilities::MPI::sum(shared.share().faces.size(), MPI_COMM_WORLD),
        shared.surface().n_faces());

      expect_same_values(shared.weights(), alone.weights());
      expect_same_values(shared.curvature_load(), alone.curvature_load());
      EXPECT_NEAR(shared.signed_volume(), alone.signed_volume(), 1e-13);

      std::vector<double> values;
      for (const Point<dim> &node : shared.surface().nodes)
        values.push_back(std::sin(3 * node[0] + node[1]));
      const std::vector<double> load = alone.apply_mass(values);
      expect_same_values(shared.together().apply_mass(values), load);
      expect_same_values(shared.together().function_of(load), values);
      EXPECT_NEAR(shared.together().norm_of(load), alone.norm_of(load), 1e-13);

      // Users' code may ask one rank for any of it.
      if (!is_root(MPI_COMM_WORLD))
        return;
      expect_same_values(shared.function_of(load), values);
      Boundary<dim> copy = shared;
      copy.move_to(shared.surface().nodes);
      expect_same_values(copy.weights(), alone.weights());
      for (unsigned int f = 0; f < shared.surface().n_faces(); ++f)
        EXPECT_EQ(shared.face_stiffness(f)[1], alone.face_stiffness(f)[1]);
    }

    /** The curvature's load has its own sums, which must be those of Sx. */
    template <int dim>
    void
    expect_curvature_from_stiffness(const unsigned int degree)
    {
      const auto                  mesh     = make_shell<dim>(degree, 1);
      const Boundary<dim>        &boundary = mesh->moving_boundary();
      const Surface<dim>         &surface  = boundary.surface();
      std::vector<Tensor<1, dim>> rest     = boundary.curvature_vector_load();
      for (unsigned int f = 0; f < surface.n_faces(); ++f)
        {
          const double *entry = boundary.face_stiffness(f).data();
          for (const unsigned int i : surface.face(f))
            for (const unsigned int j : surface.face(f))
              rest[i] -= *entry++ * surface.nodes[j];
        }
      for (const Tensor<1, dim> &own : rest)
        EXPECT_LT(own.norm(), 1e-11) << "degree " << degree;
    }
  } // namespace

  TEST(ParallelBoundary, GivesTheSameWhenRanksShareIt)
  {
    for (const unsigned int degree : {1, 3})
      {
        expect_sharing_to_change_nothing<2>(degree);
        expect_sharing_to_change_nothing<3>(degree);
      }
  }

  TEST(ParallelBoundary, HasTheCurvatureOfItsStiffness)
  {
    expect_curvature_from_stiffness<2>(max_degree);
    for (const unsigned int degree : {1, 4})
      expect_curvature_from_stiffness<3>(degree);
  }
} // namespace comoving
