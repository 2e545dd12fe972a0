#include <comoving/base/format.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/models/fixed_boundary_data.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  template <int dim>
  void
  FixedBoundaryData<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.declare_entry(
      "Fixed boundary condition",
      "neumann",
      Patterns::Selection("neumann|dirichlet"),
      "Whether q is k grad(u).n or u on the fixed boundary. The normal n "
      "points "
      "out of the domain, so a positive Neumann value injects.");
    prm.declare_entry("Fixed boundary value",
                      "1",
                      Patterns::Anything(),
                      "q(x, y, z, t, nx, ny, nz, group), where group is the "
                      "physical number in a mesh file.");
    prm.declare_entry(
      "Dirichlet where",
      "",
      Patterns::Anything(),
      "With neumann: a condition in x, y, z, nx, ny, nz and group. The faces "
      "whose center makes it true hold u = q instead.");
  }

  template <int dim>
  WallFunction<dim>
  FixedBoundaryData<dim>::condition_of(const Section &section)
  {
    if (section.is_default("Dirichlet where") ||
        section.text("Fixed boundary condition") == "dirichlet")
      return {};
    const Expression where =
      section.expression("Dirichlet where", boundary_variables);
    if (where.depends_on("t"))
      throw section.error("Dirichlet where", "it cannot depend on t.");
    return [where](const Point<dim>     &x,
                   const Tensor<1, dim> &normal,
                   const unsigned int    group) {
      const double value =
        where.unchecked_value(data_arguments(x, 0, normal, group).data());
      return std::isnan(value) ? value : double(value != 0);
    };
  }

  template <int dim>
  FixedBoundaryData<dim>::FixedBoundaryData(const Section         &section,
                                            const MovingMesh<dim> &mesh,
                                            SolverControls        &controls)
    : section(section)
    , mesh(mesh)
    , loads(mesh, controls)
  {
    const Surface<dim> &surface = mesh.fixed_boundary().surface();
    is_dirichlet.resize(surface.n_faces());

    std::vector<unsigned int> faces;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      if (!mesh.is_axisymmetric() ||
          surface.evaluate(f, unit_center<dim - 1>()).position[0] >
            mesh.walls()->wall->round_off)
        faces.push_back(f);

    // The data of a dry wall are checked now, as the domain may come to reach
    // it.
    const Wall<dim> *wall =
      mesh.walls() != nullptr ? mesh.walls()->wall.get() : nullptr;
    if (faces.empty() &&
        (wall == nullptr || wall->sheets.size() == (wall->axis ? 1U : 0U)))
      return;

    value     = section.expression("Fixed boundary value", boundary_variables);
    condition = condition_of(section);
    const bool are_all =
      section.text("Fixed boundary condition") == "dirichlet";
    for (const unsigned int f : faces)
      {
        const auto   center = surface.evaluate(f, unit_center<dim - 1>());
        const auto   area   = center.area_vector();
        const double kind =
          condition ?
            condition(center.position, area / area.norm(), surface.groups[f]) :
            are_all;
        if (std::isnan(kind))
          throw Failure(Status::invalid_data,
                        section.origin("Dirichlet where") +
                          ": it is not a number at " + brief(center.position) +
                          ".");
        is_dirichlet[f] = kind != 0;
        (is_dirichlet[f] ? dirichlet : neumann).faces.push_back(f);
      }
    if (faces.empty())
      value.reset();
    else if (condition && !has_dirichlet_faces() &&
             controls.data_warning.empty())
      controls.data_warning =
        section.origin("Dirichlet where") +
        ": it is true at the center of no face that the fluid touches at "
        "first, so q is a flux on all of those.";
  }

  template <int dim>
  void
  FixedBoundaryData<dim>::evaluate(Part &part, const double time) const
  {
    if (part.faces.empty() || !(part.data.empty() || value->depends_on("t") ||
                                mesh.has_sliding_nodes()))
      return;

    const bool is_value = &part == &dirichlet;
    const auto data_on  = [&](const Boundary<dim> &boundary) {
      return is_value ? loads.values_on(boundary, *value, time) :
                         loads.on(boundary, *value, time);
    };
    const Boundary<dim> &whole =
      is_value ? mesh.plane_fixed_boundary() : mesh.fixed_boundary();
    if (part.faces.size() == whole.surface().n_faces())
      {
        part.data = data_on(whole);
        return;
      }

    std::vector<unsigned int> origins;
    const std::vector<double> own =
      data_on({part_of(whole.surface(), part.faces, &origins),
               mesh.communicator(),
               whole.has_axis()});
    part.data.assign(whole.n_nodes(), 0);
    for (std::size_t i = 0; i < own.size(); ++i)
      part.data[origins[i]] = own[i];
  }

  template <int dim>
  void
  FixedBoundaryData<dim>::add_to(typename StateProblem<dim>::Data &data,
                                 const double                      time)
  {
    evaluate(dirichlet, time);
    evaluate(neumann, time);
    data.fixed_values = dirichlet.data;
    if (!neumann.data.empty())
      mesh.space().fixed.add_to(data.load, neumann.data);
  }

  template <int dim>
  std::optional<Point<dim>>
  FixedBoundaryData<dim>::patch_on_way(
    const unsigned int                          k,
    const typename WallNodes<dim>::ContactEdge &edge,
    const Tensor<1, dim>                       &outward)
  {
    const WallNodes<dim> &walls = *mesh.walls();
    if (!condition || walls.nodes[k].is_pinned())
      return {};
    const Point<dim> &place =
      mesh.fixed_boundary().surface().nodes[walls.nodes[k].on_fixed];
    Point<dim> &last = last_places.try_emplace(k, place).first->second;

    // Narrower patches than this share of the domain hardly matter.
    constexpr double spacing = 1e-3;
    const int        n_samples =
      1 + int(last.distance(place) / (spacing * mesh.diameter()));
    for (int i = 1; i <= n_samples; ++i)
      if (const auto foot = walls.wall->sheets[edge.sheet].foot(
            last + (place - last) * double(i) / n_samples);
          condition(foot.position,
                    foot.normal * outward < 0 ? -foot.normal : foot.normal,
                    edge.group) > 0)
        return foot.position;
    last = place;
    return {};
  }

  template <int dim>
  void
  FixedBoundaryData<dim>::check_contacts(const double      time,
                                         const Expression *moving_value)
  {
    if (!mesh.has_sliding_nodes() || (!condition && !has_dirichlet_faces()))
      return;

    // Of the largest value. The substeps of a good step miss by far less.
    constexpr double most_mismatch = 0.05;
    double           largest       = 0;
    for (const double q : dirichlet.data)
      largest = std::max(largest, std::abs(q));

    const WallNodes<dim>   &walls = *mesh.walls();
    const Boundary<dim>    &fixed = mesh.plane_fixed_boundary();
    const std::vector<bool> is_held_on_fixed =
      nodes_of_faces(fixed.surface(), is_dirichlet);
    std::vector<bool> is_held(mesh.plane_boundary().n_nodes());
    for (const auto &node : walls.nodes)
      if (node.is_contact() && is_held_on_fixed[node.on_fixed])
        is_held[node.on_moving] = true;

    for (const auto &edge : walls.contact_edges)
      for (const unsigned int k : edge.nodes)
        {
          const unsigned int   i     = walls.nodes[k].on_fixed;
          const Point<dim>    &place = fixed.surface().nodes[i];
          const Tensor<1, dim> normal =
            fixed.normals()[i] / fixed.normals()[i].norm();
          const bool holds = is_held[walls.nodes[k].on_moving];
          const auto patch =
            holds ? std::nullopt : patch_on_way(k, edge, normal);
          if (patch)
            throw Failure(Status::invalid_data,
                          section.origin("Dirichlet where") +
                            ": an end of the moving boundary reaches " +
                            brief(*patch) +
                            ", where the wall starts to hold u = q. It cannot "
                            "go on there, as u would jump unless q is its own "
                            "value. Choose an earlier End time.");
          if (!holds ||
              (moving_value != nullptr &&
               std::abs(
                 value->value(
                   data_arguments(place, time, normal, edge.group).data()) -
                 (*moving_value)(place, time)) <= most_mismatch * largest))
            continue;
          throw Failure(
            Status::invalid_data,
            section.origin(condition ? "Dirichlet where" :
                                       "Fixed boundary condition") +
              ": the moving boundary ends at " + brief(place) +
              ", where the fixed one holds u = q. u would jump there, and the "
              "flux be infinite. Let the walls that it ends on take a flux: "
              "set Fixed boundary condition = neumann, and name the rest in "
              "Dirichlet where.");
        }
  }

  template class FixedBoundaryData<2>;
  template class FixedBoundaryData<3>;
} // namespace comoving::models
