#include <comoving/driver/last_flux.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/harmonic_extension.h>
#include <comoving/solvers/sliding.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  namespace
  {
    /** V of the @p old mesh, at the nearest points to the nodes of a @p
     * surface. */
    template <int dim>
    std::vector<double>
    old_speeds_at(const Discretization<dim> &old, const Surface<dim> &surface)
    {
      const Boundary<dim>      &boundary = old.mesh->plane_boundary();
      const std::vector<double> speeds =
        boundary.together().speeds_of(old.evaluation.load);
      Surface<dim> field = boundary.surface();
      for (std::size_t i = 0; i < speeds.size(); ++i)
        field.nodes[i][0] = speeds[i];

      const FaceIndex<dim> index(boundary.surface());
      std::vector<double>  values;
      for (const Point<dim> &node : surface.nodes)
        {
          const auto foot = index.nearest(node);
          values.push_back(
            field.evaluate(foot.face, foot.unit_point).position[0]);
        }
      return values;
    }

    /** Takes out the waves as short as a face, in which the V of two meshes
     * differ much. Keeps the integral over each part. */
    template <int dim>
    void
    filter_short_waves(const Boundary<dim> &boundary,
                       std::vector<double> &values)
    {
      const Surface<dim>      &surface = boundary.surface();
      std::vector<MatrixEntry> entries;
      for_each_entry(
        boundary, [&](unsigned int f, int i, int j, double, double stiffness) {
          const auto nodes = surface.face(f);
          if (j <= i)
            entries.push_back(
              {i,
               j,
               stiffness * surface.nodes[nodes[0]].distance_square(
                             surface.nodes[nodes[surface.degree]])});
        });
      const SharedCholesky smoother = factorise_on(boundary, 1, 0, entries);
      const auto           smoothed = [&](const std::vector<double> &rough) {
        std::vector<double> result = boundary.together().apply_mass(rough);
        smoother.solve_for_all(result);
        return result;
      };

      // With F for the smoother, 2F - F^2 spares the long waves.
      constexpr unsigned int n_passes = 3;
      for (unsigned int pass = 0; pass < n_passes; ++pass)
        {
          const std::vector<double> once  = smoothed(values),
                                    twice = smoothed(once);
          for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = 2 * once[i] - twice[i];
        }
    }

    /** Displacements that sweep the volumes of these normal @p shifts, also to
     * the second order. */
    template <int dim>
    std::vector<Tensor<1, dim>>
    displacements_for(const MovingMesh<dim> &mesh, std::vector<double> shifts)
    {
      const Boundary<dim>    &before = mesh.plane_boundary();
      const auto              guess  = sliding_velocity(mesh, shifts);
      std::vector<Point<dim>> nodes  = before.surface().nodes;
      for (std::size_t i = 0; i < nodes.size(); ++i)
        nodes[i] += guess[i] / 2;
      Boundary<dim> halfway = before;
      halfway.move_to(nodes);

      for (std::size_t i = 0; i < nodes.size(); ++i)
        {
          const double radius = before.surface().nodes[i][0];
          const double widening =
            mesh.is_axisymmetric() && radius > std::abs(guess[i][0]) ?
              nodes[i][0] / radius :
              1;
          shifts[i] += shifts[i] - widening * halfway.weights()[i] /
                                     before.weights()[i] *
                                     (halfway.normals()[i] * guess[i]);
        }
      return sliding_velocity(mesh, shifts);
    }
  } // namespace

  template <int dim>
  void
  add_last_flux(const Discretization<dim> &old,
                Discretization<dim>       &next,
                const double               afterlife,
                SolverControls            &controls)
  {
    MovingMesh<dim>          &mesh     = *next.mesh;
    const Boundary<dim>      &boundary = mesh.plane_boundary();
    std::vector<double>       shifts   = old_speeds_at(old, boundary.surface());
    const std::vector<double> speeds =
      boundary.together().speeds_of(next.evaluation.load);
    for (std::size_t i = 0; i < shifts.size(); ++i)
      shifts[i] = afterlife * (shifts[i] - speeds[i]);
    filter_short_waves(mesh.moving_boundary(), shifts);

    // As for a step.
    constexpr double       tolerance = 1e-5;
    HarmonicExtension<dim> extension(mesh, controls);
    extension.renew_if_stale();
    NodalVector positions =
      extension.displace(displacements_for(mesh, shifts), tolerance);
    combine(1, positions, 1, mesh.positions());
    mesh.put_on_walls(positions);
    mesh.move_to(positions);
  }

  template void
  add_last_flux(const Discretization<2> &,
                Discretization<2> &,
                double,
                SolverControls &);
  template void
  add_last_flux(const Discretization<3> &,
                Discretization<3> &,
                double,
                SolverControls &);
} // namespace comoving
