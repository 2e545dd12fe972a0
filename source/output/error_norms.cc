#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/error_norms.h>
#include <comoving/output/mapping_budget.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

namespace comoving
{
  namespace
  {
    /** The integrals of the squares of a field and of its gradient. */
    using Squares = std::array<double, 2>;

    template <int dim>
    Squares
    squares_on_mapping(const MovingMesh<dim> &mesh, const NodalVector &field)
    {
      FEValues<dim> fe_values(
        mesh.mapping(),
        mesh.dof_handler().get_fe(),
        QGauss<dim>(mesh.degree() + 1),
        update_values | update_gradients | update_JxW_values |
          (mesh.is_axisymmetric() ? update_quadrature_points : update_default));
      std::vector<double>         values(fe_values.n_quadrature_points);
      std::vector<Tensor<1, dim>> gradients(values.size());

      field.update_ghost_values();
      Squares squares = {};
      for (const auto &cell : mesh.dof_handler().active_cell_iterators())
        if (cell->is_locally_owned())
          {
            fe_values.reinit(cell);
            fe_values.get_function_values(field, values);
            fe_values.get_function_gradients(field, gradients);
            for (const unsigned int q : fe_values.quadrature_point_indices())
              {
                double weight = fe_values.JxW(q);
                if (mesh.is_axisymmetric())
                  weight *= mesh.moving_boundary().circumference(
                    fe_values.quadrature_point(q));
                squares[0] += values[q] * values[q] * weight;
                squares[1] += gradients[q].norm_square() * weight;
              }
          }
      sum_in_place(mesh.communicator(), squares.data(), squares.size());
      return squares;
    }

    /**
     * The same by the solvers' kernels, for large meshes. On 170,000 nodes of
     * degree 1 in 2D this takes 5 ms, and FEValues 110 ms, two thirds of a
     * step. In 3D it is 11 ms against 245 ms.
     */
    template <int dim>
    Squares
    squares_by_metric(const MovingMesh<dim> &mesh, const NodalVector &field)
    {
      NodalVector product = mesh.space().make_vector();
      LaplaceOperator<dim>(mesh).vmult(product, field);
      const double gradient_square = std::abs(global_dot(product, field));
      field.update_ghost_values();
      return {{mesh.metric().integrate_square(field), gradient_square}};
    }
  } // namespace


  template <int dim>
  void
  ExactSolution<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Exact solution");
    prm.declare_entry("Level set",
                      "",
                      Patterns::Anything(),
                      "A function of x, y, z and t that is zero on the exact "
                      "moving boundary. It turns on error_boundary.");
    prm.declare_entry(
      "State",
      "",
      Patterns::Anything(),
      "The exact u(x, y, z, t). It turns on error_l2 and error_h1.");
    prm.declare_entry(
      "Second state",
      "",
      Patterns::Anything(),
      "The exact u in the second phase, if State does not hold there.");
    prm.leave_subsection();
  }

  template <int dim>
  ExactSolution<dim>::ExactSolution(const Section &root,
                                    const bool     model_has_state,
                                    const bool     has_both_sides)
  {
    const Section section = root.subsection("Exact solution");
    if (!section.is_default("Level set"))
      level_set = section.expression("Level set");
    if (model_has_state && !section.is_default("State"))
      state = section.expression("State");
    if (state && has_both_sides && !section.is_default("Second state"))
      second_state = section.expression("Second state");
  }

  template <int dim>
  double
  ExactSolution<dim>::distance(const Point<dim>  &point,
                               const double       time,
                               const double       length_scale,
                               const unsigned int most_steps) const
  {
    Assert(level_set.has_value(), ExcNotInitialized());
    // The gradient only gives a direction, and an error is read to four digits.
    constexpr double difference_step = 1e-6, tolerance = 1e-4;

    const double delta = difference_step * length_scale;
    Point<dim>   foot  = point;
    for (unsigned int step = 0; step < most_steps; ++step)
      {
        const double   value = (*level_set)(foot, time);
        Tensor<1, dim> gradient;
        for (int d = 0; d < dim; ++d)
          gradient[d] =
            ((*level_set)(foot + delta * Point<dim>::unit_vector(d), time) -
             value) /
            delta;
        if (gradient.norm_square() == 0)
          throw Failure(Status::invalid_data,
                        level_set->origin() + ": its gradient is zero at " +
                          brief(foot) +
                          ", so it gives no distance to the boundary.");

        // The closest point on the plane that approximates the zero level.
        const Point<dim> last =
          std::exchange(foot,
                        point - (value + gradient * (point - foot)) /
                                  gradient.norm_square() * gradient);
        if (foot.distance(last) <= tolerance * foot.distance(point))
          break;
      }
    return foot.distance(point);
  }

  template <int dim>
  double
  ExactSolution<dim>::boundary_error(const MovingMesh<dim> &mesh,
                                     const double           time) const
  {
    const Surface<dim> &surface = mesh.moving_boundary().surface();
    const double        scale   = surface.diameter();

    // The nodes, and points between them.
    const std::vector<double> &nodes =
      LagrangeBasis::of_degree(surface.degree).points;
    const unsigned int  parts = dim == 2 ? 4 : 2;
    std::vector<double> samples;
    for (unsigned int k = 0; k < parts * surface.degree; ++k)
      samples.push_back(nodes[k / parts] +
                        (nodes[k / parts + 1] - nodes[k / parts]) *
                          (k % parts) / parts);
    samples.push_back(1);

    // One step tells which points may be the farthest, and only those get more.
    constexpr double       contender  = 0.7;
    constexpr unsigned int most_steps = 20;

    double largest = 0;
    collectively(mesh.communicator(), [&] {
      for (const auto &face : mesh.space().moving.own_faces)
        for (std::size_t k = 0;
             k < Utilities::fixed_power<dim - 1>(samples.size());
             ++k)
          {
            Point<dim - 1> unit_point;
            unit_point[dim - 2] = samples[k / samples.size()];
            unit_point[0]       = samples[k % samples.size()];
            const Point<dim> point =
              surface.evaluate(face.on_boundary, unit_point).position;
            if (distance(point, time, scale, 1) > contender * largest)
              largest =
                std::max(largest, distance(point, time, scale, most_steps));
          }
    });
    return Utilities::MPI::max(largest, mesh.communicator());
  }

  template <int dim>
  Errors
  ExactSolution<dim>::errors(const MovingMesh<dim>            &mesh,
                             const std::optional<NodalVector> &u,
                             const double                      time) const
  {
    Errors result;
    if (level_set)
      result.boundary = boundary_error(mesh, time);
    if (!state)
      return result;

    Assert(u.has_value(), ExcMessage("The model was said to have a state."));
    AssertDimension(u->size(), mesh.n_nodes());
    NodalVector                     difference = mesh.space().make_vector();
    const std::vector<unsigned int> phases     = mesh.space().node_phases();
    collectively(mesh.communicator(), [&] {
      for (unsigned int node = 0; node < mesh.space().n_owned_nodes(); ++node)
        {
          Point<dim> point;
          for (int d = 0; d < dim; ++d)
            point[d] = mesh.positions().local_element(dim * node + d);
          difference.local_element(node) =
            u->local_element(node) - (second_state && phases[node] > 0 ?
                                        *second_state :
                                        *state)(point, time);
        }
    });

    const auto [square, gradient_square] =
      can_afford_mapping(mesh) ? squares_on_mapping(mesh, difference) :
                                 squares_by_metric(mesh, difference);
    result.l2 = std::sqrt(square);
    result.h1 = std::sqrt(square + gradient_square);
    return result;
  }

  template class ExactSolution<2>;
  template class ExactSolution<3>;
} // namespace comoving
