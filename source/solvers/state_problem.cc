#include <comoving/base/parallel.h>
#include <comoving/geometry/lagrange_basis.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/state_problem.h>
#include <comoving/solvers/vector_operations.h>


namespace comoving
{
  template <int dim>
  StateProblem<dim>::StateProblem(const MovingMesh<dim> &mesh,
                                  const bool             is_dirichlet,
                                  SolverControls        &controls)
    : mesh(mesh)
    , plain_solver(mesh,
                   {false, true, is_dirichlet},
                   controls.method,
                   controls.state)
    , plain_history(5)
    , implicit_solver(mesh,
                      {false, false, is_dirichlet},
                      controls.method,
                      controls.state,
                      4)
    , implicit_history(5)
  {}

  template <int dim>
  NodalVector
  StateProblem<dim>::lift(const std::vector<double> &fixed_values,
                          const std::vector<double> &moving_values,
                          NodalVector               &load) const
  {
    NodalVector lifted = mesh.space().make_vector();
    if (!fixed_values.empty())
      mesh.space().fixed.add_to(lifted, fixed_values);
    if (!moving_values.empty())
      mesh.space().moving.add_to(lifted, moving_values);

    if (!fixed_values.empty() || !moving_values.empty())
      {
        NodalVector product = mesh.space().make_vector();
        LaplaceOperator<dim>(mesh).vmult(product, lifted);
        combine(1, load, -1, product);
      }
    return lifted;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve(const Data                &data,
                           const std::vector<double> &moving_values,
                           const SolverTolerance     &tolerance)
  {
    NodalVector load = data.load;
    Solution    solution{lift(data.fixed_values, moving_values, load), {}};
    combine(
      1, solution.u, 1, plain_solver.solve({}, load, tolerance, plain_history));

    LaplaceOperator<dim>(mesh).vmult(load, solution.u);
    combine(-1, load, 1, data.load);
    solution.flux = mesh.space().moving.gather(load);
    return solution;
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::solve_with_surface_tension(const Data                &data,
                                                const std::vector<double> &g,
                                                const double sigma,
                                                const double tau,
                                                const double c,
                                                const double speed_tolerance)
  {
    // Eliminating v leaves A + P^T M H^-1 M P, with H = tau (sigma S + c M).
    const Boundary<dim> &boundary = mesh.moving_boundary();
    const SparseCholesky h = factorise_on(boundary, tau * c, tau * sigma);
    const auto           mass_over_h = [&](std::vector<double> load) {
      h.solve(load);
      return boundary.apply_mass(load);
    };

    std::vector<double> tension = boundary.curvature_load();
    for (double &entry : tension)
      entry *= sigma;

    NodalVector load = data.load;
    lift(data.fixed_values, {}, load);
    mesh.space().moving.add_to(load, g);
    mesh.space().moving.add_to(load, mass_over_h(tension));

    // On a wave of number k the boundary term is 1 / (tau (sigma k^2 + c)) and
    // A is k. Precondition with twice its value where they meet, or at the
    // shortest wave of the mesh.
    const double wavenumber =
      std::min(std::cbrt(1 / (tau * sigma)), 2 / node_spacing());
    RobinTerm robin;
    robin.mass = 2 / (tau * (sigma * wavenumber * wavenumber + c));

    const SolverTolerance tolerance{
      speed_tolerance *
      std::sqrt(boundary.measure() * std::min(tau * c, node_spacing()))};
    const NodalVector u =
      implicit_solver.solve(robin,
                            load,
                            tolerance,
                            implicit_history,
                            [&](const std::vector<double> &values) {
                              return mass_over_h(boundary.apply_mass(values));
                            });

    std::vector<double> excess =
      boundary.apply_mass(mesh.space().moving.gather(u));
    for (unsigned int i = 0; i < excess.size(); ++i)
      excess[i] -= tension[i];
    return mass_over_h(excess);
  }

  template <int dim>
  double
  StateProblem<dim>::node_spacing() const
  {
    const Boundary<dim> &boundary = mesh.moving_boundary();
    return std::pow(boundary.measure() / boundary.n_nodes(), 1. / (dim - 1));
  }

  template <int dim>
  SolverTolerance
  StateProblem<dim>::tolerance_for(const double speed_tolerance) const
  {
    // At worst, all of the error's gradient is in one layer of nodes.
    return {speed_tolerance *
            std::sqrt(mesh.moving_boundary().measure() * node_spacing())};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  StateProblem<dim>::pointwise_flux(
    const NodalVector                                       &u,
    const std::function<double(const BoundaryPoint<dim> &)> &drift,
    double                                                  &norm) const
  {
    const Boundary<dim>     &boundary = mesh.moving_boundary();
    const BoundaryLink<dim> &link     = mesh.space().moving;
    const unsigned int       n        = boundary.surface().nodes_per_face();

    double unused[max_degree + 1];
    double slopes[max_degree + 1];
    LagrangeBasis::of_degree(mesh.degree()).evaluate(0, unused, slopes);

    std::vector<Tensor<1, dim>> load(boundary.n_nodes());
    double                      square = 0;
    u.update_ghost_values();
    collectively(mesh.communicator(), [&] {
      for (const auto &face : link.own_faces)
        {
          const auto points = boundary.quadrature_points(face.on_boundary);
          for (unsigned int q = 0; q < points.size(); ++q)
            {
              // As u = 0 along the face, its derivative along any line into
              // the cell gives the whole gradient.
              const auto values      = boundary.shape_values(q);
              double     u_slope     = 0;
              double     depth_slope = 0;
              for (unsigned int depth = 0; depth <= mesh.degree(); ++depth)
                for (unsigned int i = 0; i < n; ++i)
                  {
                    const unsigned int node = link.local_node(face, i, depth);
                    u_slope +=
                      slopes[depth] * values[i] * u.local_element(node);
                    for (int d = 0; d < dim; ++d)
                      depth_slope +=
                        slopes[depth] * values[i] * points[q].normal[d] *
                        mesh.positions().local_element(dim * node + d);
                  }

              const double speed = drift(points[q]) - u_slope / depth_slope;
              square += points[q].weight * speed * speed;
              for (unsigned int i = 0; i < n; ++i)
                load[boundary.surface().face(face.on_boundary)[i]] +=
                  points[q].weight * speed * values[i] * points[q].normal;
            }
        }
    });
    u.zero_out_ghost_values();

    sum_in_place(mesh.communicator(), &load[0][0], dim * load.size());
    norm = std::sqrt(Utilities::MPI::sum(square, mesh.communicator()));
    return load;
  }

  template class StateProblem<2>;
  template class StateProblem<3>;
} // namespace comoving
