#include <comoving/base/errors.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    template <int dim>
    void
    expect_calculus_of_unit_sphere(const double mesh_size,
                                   const double tolerance)
    {
      const auto           mesh    = make_shell<dim>(4, mesh_size);
      const Boundary<dim> &sphere  = mesh->moving_boundary();
      const double         measure = 2 * (dim - 1) * numbers::PI;
      EXPECT_NEAR(sphere.measure(), measure, tolerance);
      EXPECT_NEAR(sphere.enclosed_volume(), measure / dim, tolerance);

      const std::vector<double> curvature = sphere.curvature_load();
      EXPECT_NEAR(std::accumulate(curvature.begin(), curvature.end(), 0.),
                  (dim - 1) * measure,
                  10 * tolerance);
      EXPECT_NEAR(
        sphere.norm_of(sphere.weights()), std::sqrt(measure), tolerance);
      for (unsigned int i = 0; i < sphere.n_nodes(); ++i)
        EXPECT_NEAR(sphere.normals()[i] * sphere.surface().nodes[i], 1, 1e-2);

      // The normal points out of the domain, and so into the hole.
      const Boundary<dim> &hole = mesh->fixed_boundary();
      for (unsigned int i = 0; i < hole.n_nodes(); ++i)
        EXPECT_NEAR(hole.normals()[i] * hole.surface().nodes[i], -0.5, 1e-2);

      const double volume =
        mesh->metric().integrate(1.).mean_value() * mesh->n_nodes();
      EXPECT_NEAR(
        volume, sphere.enclosed_volume() - hole.enclosed_volume(), tolerance);
    }

    template <int dim>
    void
    expect_normals_give_the_change_of_volume(const unsigned int degree)
    {
      const auto          mesh  = make_shell<dim>(degree, 0.6);
      const Boundary<dim> start = mesh->moving_boundary();

      double                  rate   = 0;
      std::vector<Point<dim>> ahead  = start.surface().nodes;
      std::vector<Point<dim>> behind = ahead;
      for (unsigned int i = 0; i < start.n_nodes(); ++i)
        for (int d = 0; d < dim; ++d)
          {
            const double velocity = std::sin(1. + 7 * i + 3 * d);
            rate += start.weights()[i] * start.normals()[i][d] * velocity;
            ahead[i][d] += 1e-5 * velocity;
            behind[i][d] -= 1e-5 * velocity;
          }

      Boundary<dim> moved = start;
      moved.move_to(ahead);
      const double volume_ahead = moved.enclosed_volume();
      moved.move_to(behind);
      EXPECT_NEAR((volume_ahead - moved.enclosed_volume()) / 2e-5, rate, 1e-7);
    }
  } // namespace

  TEST(ParallelMovingMesh, HasTheCalculusOfTheUnitSphere)
  {
    expect_calculus_of_unit_sphere<2>(0.3, 1e-7);
    expect_calculus_of_unit_sphere<3>(0.5, 1e-4);
  }

  TEST(MovingMesh, NormalsGiveTheChangeOfVolumeForRoughVelocities)
  {
    for (const unsigned int degree : {1, 2, 3})
      {
        expect_normals_give_the_change_of_volume<2>(degree);
        expect_normals_give_the_change_of_volume<3>(degree);
      }
  }

  TEST(ParallelMovingMesh, ACellThatInvertsOnOneRankFailsOnAll)
  {
    const auto        mesh    = make_shell<2>(2, 0.3);
    const NodalVector origin  = mesh->positions();
    const double      quality = mesh->min_quality();

    NodalVector tangled = origin;
    tangled.zero_out_ghost_values();
    if (tangled.in_local_range(0))
      tangled.local_element(0) += 5;
    EXPECT_THROW(mesh->move_to(tangled), Failure);

    mesh->move_to(origin);
    EXPECT_EQ(mesh->min_quality(), quality);
  }
} // namespace comoving
