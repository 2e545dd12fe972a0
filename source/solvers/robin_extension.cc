#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/robin_extension.h>

namespace comoving
{
  template <int dim>
  RobinExtension<dim>::RobinExtension(const MovingMesh<dim> &mesh,
                                      SolverControls        &controls)
    : mesh(mesh)
    , solver(mesh, {false, false, true}, controls.method, controls.extension)
    , histories(dim, SolutionHistory(SolutionHistory::for_component))
  {}

  template <int dim>
  NodalVector
  RobinExtension<dim>::extend(const std::vector<Tensor<1, dim>> &load,
                              const double                       epsilon,
                              const double relative_tolerance)
  {
    AssertDimension(load.size(), mesh.moving_boundary().n_nodes());
    Assert(epsilon > 0, ExcMessage("epsilon must be positive."));
    const NodalSpace<dim> &space    = mesh.space();
    NodalVector            velocity = space.make_vector(dim);
    for (int c = 0; c < dim; ++c)
      {
        NodalVector scaled_load = space.make_vector();
        for (const auto &node : space.moving.owned_nodes)
          scaled_load.local_element(node.local) =
            load[node.on_boundary][c] / epsilon;

        const NodalVector component = solver.solve({1 / epsilon, 0, {}},
                                                   std::move(scaled_load),
                                                   {0, relative_tolerance},
                                                   histories[c]);
        for (unsigned int node = 0; node < space.n_owned_nodes(); ++node)
          velocity.local_element(dim * node + c) =
            component.local_element(node);
      }
    return velocity;
  }

  template <int dim>
  SlidingExtension<dim>::SlidingExtension(const MovingMesh<dim> &mesh,
                                          SolverControls        &controls,
                                          const unsigned int     n_epsilons)
    : mesh(mesh)
    , solver(mesh,
             {true, false, true, true},
             controls.method,
             controls.extension,
             std::min(n_epsilons, most_kept_preconditioners))
    , history(SolutionHistory::for_vector)
  {}

  template <int dim>
  NodalVector
  SlidingExtension<dim>::extend(const std::vector<double> &load,
                                const double               epsilon,
                                RobinTerm                  robin,
                                const double               speed_tolerance)
  {
    AssertDimension(load.size(), mesh.moving_boundary().n_nodes());
    const Boundary<dim> &boundary    = mesh.plane_boundary();
    NodalVector          scaled_load = mesh.space().make_vector(dim);
    for (const auto &node : mesh.space().moving.owned_nodes)
      for (int c = 0; c < dim; ++c)
        scaled_load.local_element(dim * node.local + c) =
          boundary.normals()[node.on_boundary][c] * load[node.on_boundary] /
          epsilon;

    robin.mass /= epsilon;
    robin.stiffness /= epsilon;
    for (double &coefficient : robin.lumped)
      coefficient /= epsilon;

    const SolverTolerance tolerance{speed_tolerance *
                                    std::sqrt(boundary.measure() / epsilon)};
    return solver.solve(robin, std::move(scaled_load), tolerance, history);
  }

  template class RobinExtension<2>;
  template class RobinExtension<3>;
  template class SlidingExtension<2>;
  template class SlidingExtension<3>;
} // namespace comoving
