#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/solvers/harmonic_extension.h>
#include <comoving/solvers/preconditioner.h>
#include <comoving/solvers/sliding.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  namespace
  {
    const Unknown displacement_component = {false, true, true, true};
  }

  template <int dim>
  HarmonicExtension<dim>::HarmonicExtension(const MovingMesh<dim> &mesh,
                                            SolverControls        &controls)
    : mesh(mesh)
    , work(controls.extension)
    , is_condensed(PreconditionerPlan(mesh, controls.method).is_condensed)
    , iterative(mesh, displacement_component, controls.method, work)
    , histories(dim, SolutionHistory(SolutionHistory::for_component))
  {}

  template <int dim>
  void
  HarmonicExtension<dim>::renew_if_stale()
  {
    // A mesh loses about three times this before it is replaced.
    constexpr double stale       = 0.7;
    const auto       has_changed = [](const double now, const double then) {
      return now < stale * then || then < stale * now;
    };
    if (!is_condensed ||
        !(has_changed(mesh.min_quality(), quality) ||
          has_changed(mesh.plane_boundary().measure(), measure)))
      return;

    direct.emplace(mesh, displacement_component);
    quality = mesh.min_quality();
    measure = mesh.plane_boundary().measure();
    ++work.n_setups;
  }

  template <int dim>
  NodalVector
  HarmonicExtension<dim>::extend_iteratively(
    const std::vector<double> &values,
    const std::vector<double> &fixed_values,
    const double               tolerance,
    SolutionHistory           &history)
  {
    NodalVector lifted = mesh.space().make_vector();
    NodalVector load   = mesh.space().make_vector();
    if (!fixed_values.empty())
      mesh.space().fixed.set(lifted, fixed_values);
    for (const BoundaryLink<dim> *side : mesh.space().sides())
      side->set(lifted, values);
    LaplaceOperator<dim>(mesh, true).vmult(load, lifted);
    combine(1,
            lifted,
            -1,
            iterative.solve({}, std::move(load), {0, tolerance}, history));
    return lifted;
  }

  template <int dim>
  NodalVector
  HarmonicExtension<dim>::extend(const std::vector<Tensor<1, dim>> &values,
                                 const double                       tolerance)
  {
    return extend(values, wall_velocity(mesh, values), tolerance, histories);
  }

  template <int dim>
  NodalVector
  HarmonicExtension<dim>::displace(const std::vector<Tensor<1, dim>> &values,
                                   const double                       tolerance)
  {
    return extend(values, slides_for(values), tolerance, histories);
  }

  template <int dim>
  NodalVector
  HarmonicExtension<dim>::nudge(const std::vector<Tensor<1, dim>> &values)
  {
    // They are mostly noise, and would spoil the predictions.
    constexpr double             rough = 3e-2;
    std::vector<SolutionHistory> none(dim, SolutionHistory(1));
    return extend(values, slides_for(values), rough, none);
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  HarmonicExtension<dim>::slides_for(
    const std::vector<Tensor<1, dim>> &values) const
  {
    std::vector<Tensor<1, dim>> on_fixed = wall_velocity(mesh, values);
    if (mesh.has_sliding_nodes())
      for (const auto &node : mesh.walls()->nodes)
        if (!node.is_contact())
          {
            const Point<dim> &place =
              mesh.fixed_boundary().surface().nodes[node.on_fixed];
            on_fixed[node.on_fixed] =
              mesh.walls()->on_wall(node, place + on_fixed[node.on_fixed]) -
              place;
          }
    return on_fixed;
  }

  template <int dim>
  NodalVector
  HarmonicExtension<dim>::extend(const std::vector<Tensor<1, dim>> &values,
                                 const std::vector<Tensor<1, dim>> &on_fixed,
                                 const double                       tolerance,
                                 std::vector<SolutionHistory>      &pasts)
  {
    AssertDimension(values.size(), mesh.moving_boundary().n_nodes());
    Assert(direct || !is_condensed, ExcMessage("Call renew_if_stale() first."));
    work.n_solves += is_condensed ? dim : 0;
    if (is_condensed)
      return direct->extend(values, on_fixed);

    NodalVector         result = mesh.space().make_vector(dim);
    std::vector<double> on_boundary(values.size());
    std::vector<double> on_wall(on_fixed.size());
    for (int c = 0; c < dim; ++c)
      {
        for (std::size_t i = 0; i < values.size(); ++i)
          on_boundary[i] = values[i][c];
        for (std::size_t i = 0; i < on_fixed.size(); ++i)
          on_wall[i] = on_fixed[i][c];
        const NodalVector component =
          extend_iteratively(on_boundary, on_wall, tolerance, pasts[c]);
        for (unsigned int node = 0; node < mesh.space().n_owned_nodes(); ++node)
          result.local_element(dim * node + c) = component.local_element(node);
      }
    return result;
  }

  template class HarmonicExtension<2>;
  template class HarmonicExtension<3>;
} // namespace comoving
