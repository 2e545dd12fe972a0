#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/state_problem.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  template <int dim>
  StateProblem<dim>::StateProblem(const MovingMesh<dim>   &mesh,
                                  const std::vector<bool> &is_dirichlet,
                                  SolverControls          &controls)
    : mesh(mesh)
    , mobility_on_moving(mesh.moving_boundary().n_nodes(), 1)
    , plain_solver(mesh,
                   {false, true, true, false, is_dirichlet, &medium},
                   controls.method,
                   controls.state)
    , plain_history(SolutionHistory::for_state)
    , data_history(SolutionHistory::for_rough_flux)
    , coupled_solver(mesh,
                     {false, false, true, false, is_dirichlet, &medium},
                     controls)
  {
    const std::vector<bool> is_held =
      nodes_of_faces(mesh.fixed_boundary().surface(), is_dirichlet);
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (node.is_contact() && is_held[node.on_fixed])
          held_contacts.push_back(node.on_moving);
  }

  template <int dim>
  void
  StateProblem<dim>::set_mobility(
    const std::function<double(const Point<dim> &)> &k,
    const bool                                       is_uniform)
  {
    const std::vector<Point<dim>> &nodes =
      mesh.moving_boundary().surface().nodes;
    std::transform(nodes.begin(), nodes.end(), mobility_on_moving.begin(), k);
    mesh.metric().weigh(mesh.positions(), k, is_uniform, medium);
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::flux_of(const NodalVector &u, const Data &data) const
  {
    NodalVector residual = mesh.space().make_vector();
    LaplaceOperator<dim>(mesh, false, &medium).vmult(residual, u);
    combine(-1, residual, 1, data.load);
    return mesh.space().moving.gather(residual);
  }

  template <int dim>
  NodalVector
  StateProblem<dim>::lift(const std::vector<double> &fixed_values,
                          const std::vector<double> &moving_values,
                          NodalVector               &load) const
  {
    AssertDimension(load.locally_owned_size(), mesh.space().n_owned_nodes());
    NodalVector lifted = mesh.space().make_vector();
    if (!fixed_values.empty())
      mesh.space().fixed.add_to(lifted, fixed_values);
    if (!moving_values.empty() || !held_contacts.empty())
      mesh.space().moving.set(
        lifted,
        moving_values.empty() ?
          std::vector<double>(mesh.moving_boundary().n_nodes()) :
          moving_values);

    if (!fixed_values.empty() || !moving_values.empty())
      {
        NodalVector product = mesh.space().make_vector();
        LaplaceOperator<dim>(mesh, false, &medium).vmult(product, lifted);
        combine(1, load, -1, product);
      }
    return lifted;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_from(SolutionHistory           &history,
                                const Data                &data,
                                const std::vector<double> &moving_values,
                                const SolverTolerance     &tolerance)
  {
    NodalVector load = data.load;
    Solution    solution{lift(data.fixed_values, moving_values, load), {}};
    combine(1, solution.u, 1, plain_solver.solve({}, load, tolerance, history));

    solution.flux = flux_of(solution.u, data);

    // There the residual also has the flux through the wall.
    if (!held_contacts.empty())
      {
        double     norm      = 0;
        const auto pointwise = pointwise_flux(
          solution.u, [](const BoundaryPoint<dim> &) { return 0.; }, norm);
        for (const unsigned int i : held_contacts)
          solution.flux[i] = pointwise[i] * mesh.moving_boundary().normals()[i];
      }
    return solution;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve(const Data                &data,
                           const std::vector<double> &moving_values,
                           const SolverTolerance     &tolerance)
  {
    return solve_from(plain_history, data, moving_values, tolerance);
  }

  template <int dim>
  std::vector<double>
  StateProblem<dim>::flux_of_data(const Data                &data,
                                  const std::vector<double> &moving_values,
                                  const SolverTolerance     &tolerance)
  {
    return solve_from(data_history, data, moving_values, tolerance).flux;
  }

  template <int dim>
  typename StateProblem<dim>::Solution
  StateProblem<dim>::solve_implicitly(const Data                &data,
                                      const std::vector<double> &g,
                                      const std::vector<double> &values,
                                      const ImplicitTerm<dim>   &term,
                                      const double speed_tolerance)
  {
    AssertDimension(g.size(), mesh.moving_boundary().n_nodes());
    const Boundary<dim>     &boundary = mesh.moving_boundary();
    const BoundaryLink<dim> &link     = mesh.space().moving;

    const std::vector<double> sealed_flux = term.inflow_load();
    std::vector<double>       known       = term.mass_over_h(values);
    for (unsigned int i = 0; i < known.size(); ++i)
      known[i] += g[i] - sealed_flux[i];

    NodalVector load = data.load;
    Solution    solution{lift(data.fixed_values, {}, load), {}};
    link.add_to(load, known);

    const SolverTolerance tolerance{
      tolerance_for(speed_tolerance).absolute *
      std::sqrt(std::min(term.least_length() / node_spacing(), 1.))};
    combine(
      1, solution.u, 1, coupled_solver.solve(term, std::move(load), tolerance));

    std::vector<double> excess = boundary.apply_mass(link.gather(solution.u));
    for (unsigned int i = 0; i < excess.size(); ++i)
      excess[i] -= values[i];
    solution.flux = term.mass_over_h(excess);
    for (unsigned int i = 0; i < excess.size(); ++i)
      solution.flux[i] += sealed_flux[i];
    return solution;
  }

  template <int dim>
  double
  StateProblem<dim>::node_spacing() const
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    return std::pow(boundary.measure() / boundary.n_nodes(), 1. / (dim - 1));
  }

  template <int dim>
  SolverTolerance
  StateProblem<dim>::tolerance_for(const double speed_tolerance) const
  {
    // At worst, all of the error's gradient is in one layer of nodes.
    return {speed_tolerance *
            std::sqrt(mesh.moving_boundary().measure() * node_spacing() /
                      *std::max_element(mobility_on_moving.begin(),
                                        mobility_on_moving.end()))};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  StateProblem<dim>::pointwise_flux(
    const NodalVector                                       &u,
    const std::function<double(const BoundaryPoint<dim> &)> &drift,
    double                                                  &norm) const
  {
    AssertDimension(u.locally_owned_size(), mesh.space().n_owned_nodes());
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
              // The derivatives along the face, and along any line into the
              // cell, give the gradient.
              const auto     values  = boundary.shape_values(q);
              double         u_slope = 0;
              Tensor<1, dim> inwards;
              for (unsigned int depth = 0; depth <= mesh.degree(); ++depth)
                for (unsigned int i = 0; i < n; ++i)
                  {
                    const unsigned int node = link.local_node(face, i, depth);
                    u_slope +=
                      slopes[depth] * values[i] * u.local_element(node);
                    for (int d = 0; d < dim; ++d)
                      inwards[d] +=
                        slopes[depth] * values[i] *
                        mesh.positions().local_element(dim * node + d);
                  }

              double                      k = 0;
              std::vector<Tensor<1, dim>> gradients;
              for (unsigned int i = 0; i < n; ++i)
                {
                  k += values[i] * mobility_on_moving[boundary.surface().face(
                                     face.on_boundary)[i]];
                  if (const double own =
                        u.local_element(link.local_node(face, i));
                      own != 0)
                    {
                      if (gradients.empty())
                        gradients =
                          boundary.shape_gradients(face.on_boundary, q);
                      u_slope -= own * (gradients[i] * inwards);
                    }
                }

              const double speed =
                drift(points[q]) - k * u_slope / (inwards * points[q].normal);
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
