#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/mesh/adaptive_quadrature.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/face_share.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/models/data_loads.h>

namespace comoving::models
{
  namespace
  {
    /**
     * The estimates are bounds that leave out all cancellation, and the data's
     * tolerance is far below the run's. Up to this factor, no result suffers.
     */
    constexpr double harmless_shortfall = 1000;

    template <int k, int dim>
    void
    report_shortfall(const AdaptiveQuadrature<k, dim> &quadrature,
                     const Expression                 &f,
                     const double                      time,
                     SolverControls                   &controls)
    {
      const auto &shortfall = quadrature.shortfall;
      if (shortfall && controls.data_warning.empty() &&
          shortfall->relative_error >
            harmless_shortfall * controls.data_tolerance)
        controls.data_warning =
          f.origin() + ": the formula varies too fast near " +
          brief(shortfall->place) + " at t = " + brief(time) +
          " to be integrated to the Tolerance. Its integral may be wrong by " +
          (shortfall->relative_error < 1 ?
             brief(100 * shortfall->relative_error, 2) + "%" :
             "all of its size") +
          ". Widen or smooth its features.";
    }

    template <int dim>
    double
    datum_at(const Expression         &f,
             const BoundaryPoint<dim> &at,
             const double              time)
    {
      return f.value(
        data_arguments(at.position, time, at.normal, at.group).data());
    }
  } // namespace

  template <int dim>
  DataLoads<dim>::DataLoads(const MovingMesh<dim> &mesh,
                            SolverControls        &controls)
    : mesh(mesh)
    , controls(controls)
  {}

  template <int dim>
  bool
  DataLoads<dim>::is_adaptive(const Expression &f) const
  {
    return controls.data_tolerance > 0 &&
           (f.depends_on_place() || f.depends_on("nx") || f.depends_on("ny") ||
            f.depends_on("nz"));
  }

  template <int dim>
  NodalVector
  DataLoads<dim>::in_domain(const Expression  &f,
                            const double       time,
                            const unsigned int phase) const
  {
    const NodalSpace<dim> &space     = mesh.space();
    const NodalVector     &positions = mesh.positions();
    const auto value = [&](const Point<dim> &point) { return f(point, time); };
    if (f.is_zero())
      return space.make_vector();
    if (!f.depends_on_place() && mesh.n_phases() == 1)
      return mesh.metric().integrate(value({}));

    std::vector<unsigned int> cells;
    std::vector<bool>         left_out(space.n_cells(), true);
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      if (space.forest.phase_of(cell) == phase)
        left_out[cells.emplace_back(cell)] = false;
    if (!is_adaptive(f))
      return mesh.metric().integrate(positions, value, left_out);

    const auto get_cell = [&](const unsigned int k, Patch<dim, dim> &patch) {
      patch.nodes.resize(space.nodes_per_cell);
      for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
        for (int d = 0; d < dim; ++d)
          patch.nodes[i][d] =
            positions.local_element(dim * space.nodes_of(cells[k])[i] + d);
    };
    AdaptiveQuadrature<dim, dim> quadrature(
      f,
      time,
      controls.data_tolerance,
      {static_cast<unsigned int>(cells.size()),
       space.degree + 1,
       space.degree,
       get_cell,
       space.communicator,
       mesh.is_axisymmetric()});
    report_shortfall(quadrature, f, time, controls);

    NodalVector load = space.make_vector();
    collectively(space.communicator, [&] {
      quadrature.integrate(
        [&](const unsigned int k, const std::vector<double> &part) {
          AssertDimension(part.size(), space.nodes_per_cell);
          for (unsigned int i = 0; i < part.size(); ++i)
            load.local_element(space.nodes_of(cells[k])[i]) += part[i];
        });
    });
    load.compress(VectorOperation::add);
    const std::vector<bool> is_refined = quadrature.refined_patches();
    for (std::size_t k = 0; k < cells.size(); ++k)
      left_out[cells[k]] = is_refined[k];
    load += mesh.metric().integrate(positions, value, left_out);
    return load;
  }

  template <int dim>
  std::vector<double>
  DataLoads<dim>::sum_over_faces(
    const Boundary<dim> &boundary,
    const Expression    &f,
    const double         time,
    const std::function<void(unsigned int, bool, std::vector<double> &)>
      &add_for_face) const
  {
    const MPI_Comm      communicator = mesh.communicator();
    const Surface<dim> &surface      = boundary.surface();
    Assert(surface.n_faces() > 0, ExcMessage("The boundary is empty."));

    const std::vector<unsigned int> faces = boundary.own_faces();

    const auto get_face = [&](const unsigned int   index,
                              Patch<dim - 1, dim> &patch) {
      patch.group = surface.groups[faces[index]];
      patch.nodes.clear();
      for (const unsigned int i : surface.face(faces[index]))
        patch.nodes.push_back(surface.nodes[i]);
    };
    const unsigned int n_plain_points = std::lround(
      std::pow(boundary.quadrature_points(0).size(), 1. / (dim - 1)));
    AdaptiveQuadrature<dim - 1, dim> quadrature(
      f,
      time,
      controls.data_tolerance,
      {static_cast<unsigned int>(faces.size()),
       n_plain_points,
       surface.degree,
       get_face,
       communicator,
       boundary.has_axis()});
    report_shortfall(quadrature, f, time, controls);

    std::vector<double> load(boundary.n_nodes());
    collectively(communicator, [&] {
      quadrature.integrate(
        [&](const unsigned int index, const std::vector<double> &part) {
          for (unsigned int i = 0; i < part.size(); ++i)
            load[surface.face(faces[index])[i]] += part[i];
        });
      const std::vector<bool> is_refined = quadrature.refined_patches();
      for (unsigned int index = 0; index < faces.size(); ++index)
        add_for_face(faces[index], is_refined[index], load);
    });
    sum_in_place(communicator, load.data(), load.size());
    return load;
  }

  template <int dim>
  std::vector<double>
  DataLoads<dim>::on(const Boundary<dim> &boundary,
                     const Expression    &f,
                     const double         time) const
  {
    if (f.is_zero())
      return std::vector<double>(boundary.n_nodes());
    if (!is_adaptive(f))
      return boundary.integrate([&](const BoundaryPoint<dim> &point) {
        return datum_at(f, point, time);
      });

    const auto add_plain_rule = [&](const unsigned int   face,
                                    const bool           is_refined,
                                    std::vector<double> &load) {
      const auto points = boundary.quadrature_points(face);
      for (unsigned int q = 0; q < points.size() && !is_refined; ++q)
        {
          const double  value = points[q].weight * datum_at(f, points[q], time);
          const double *shape = boundary.shape_values(q).data();
          for (const unsigned int i : boundary.surface().face(face))
            load[i] += value * *shape++;
        }
    };
    return sum_over_faces(boundary, f, time, add_plain_rule);
  }

  template <int dim>
  std::vector<double>
  DataLoads<dim>::values_on(const Boundary<dim> &boundary,
                            const Expression    &f,
                            const double         time) const
  {
    const Surface<dim>       &surface = boundary.surface();
    std::vector<unsigned int> groups(boundary.n_nodes());
    for (unsigned int face = 0; face < surface.n_faces(); ++face)
      for (const unsigned int i : surface.face(face))
        groups[i] = std::max(groups[i], surface.groups[face]);

    std::vector<double> values(boundary.n_nodes());
    collectively(mesh.communicator(), [&] {
      for (unsigned int i = 0; i < values.size(); ++i)
        {
          const Tensor<1, dim> &normal = boundary.normals()[i];
          values[i]                    = datum_at<dim>(
            f, {surface.nodes[i], normal / normal.norm(), 0, groups[i]}, time);
        }
    });
    if (!is_adaptive(f))
      return values;

    const auto subtract_interpolant = [&](const unsigned int   face,
                                          const bool           is_refined,
                                          std::vector<double> &load) {
      const double *mass = boundary.face_mass(face).data();
      if (is_refined)
        for (const unsigned int i : surface.face(face))
          for (const unsigned int j : surface.face(face))
            load[i] -= *mass++ * values[j];
    };
    const std::vector<double> rest = boundary.together().function_of(
      sum_over_faces(boundary, f, time, subtract_interpolant));
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] += rest[i];
    return values;
  }

  template class DataLoads<2>;
  template class DataLoads<3>;
} // namespace comoving::models
