#include <comoving/models/front_condition.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  template <int dim>
  void
  FrontCondition<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.declare_entry("Surface tension",
                      "0",
                      Patterns::Anything(),
                      "sigma(x, y, z, t, nx, ny, nz), in u = sigma kappa + p + "
                      "delta V on the moving boundary. It is the stiffness: "
                      "for an energy e(theta) in 2D, give e + e''.");
    prm.declare_entry("Moving boundary value",
                      "0",
                      Patterns::Anything(),
                      "p(x, y, z, t) in that condition. For gravity along -y, "
                      "it is the fluid's weight per volume times y.");
    prm.declare_entry("Kinetic undercooling",
                      "0",
                      Patterns::Anything(),
                      "delta(x, y, z, t, nx, ny, nz) in that condition.");
  }

  template <int dim>
  FrontCondition<dim>::FrontCondition(const Section         &section,
                                      const MovingMesh<dim> &mesh,
                                      SolverControls        &controls)
    : tension(section.expression("Surface tension", front_variables),
              Coefficient::Zero::allowed)
    , undercooling(section.expression("Kinetic undercooling", front_variables),
                   Coefficient::Zero::allowed)
    , value(section.expression("Moving boundary value"))
    , boundary(mesh.moving_boundary())
    , loads(mesh, controls)
  {}

  template <int dim>
  std::vector<double>
  FrontCondition<dim>::tension_load(const double time) const
  {
    std::vector<double> load(boundary.n_nodes());
    if (!has_tension())
      return load;

    const std::vector<double> curvature = boundary.curvature_load();
    if (tension.constant)
      for (unsigned int i = 0; i < load.size(); ++i)
        load[i] = *tension.constant * curvature[i];
    else
      add_product(boundary.share(),
                  tension.mass_entries(boundary, time),
                  1,
                  boundary.together().function_of(curvature),
                  load);
    return load;
  }

  template <int dim>
  std::vector<double>
  FrontCondition<dim>::value_load(const double time) const
  {
    return loads.on(boundary, value, time);
  }

  template <int dim>
  std::vector<double>
  FrontCondition<dim>::value_slopes(const double time) const
  {
    std::vector<double> slopes(boundary.n_nodes());
    if (!value.depends_on_place())
      return slopes;

    // Only stability rests on them, so they may be rough or missing.
    constexpr double relative_step = 1e-6;
    const double     step          = relative_step * boundary.diameter();
    for (unsigned int i = 0; i < slopes.size(); ++i)
      {
        const Point<dim>    &place = boundary.surface().nodes[i];
        const Tensor<1, dim> normal =
          boundary.normals()[i] / boundary.normals()[i].norm();
        const auto at = [&](const Point<dim> &x) {
          return value.unchecked_value(
            data_arguments(x, time, normal, 0).data());
        };
        if (const double slope = (at(place) - at(place - step * normal)) / step;
            std::isfinite(slope))
          slopes[i] = slope;
      }
    return slopes;
  }

  template <int dim>
  std::vector<double>
  FrontCondition<dim>::ripple_tensions(const std::vector<double> &drive,
                                       const std::vector<double> &mobility,
                                       const double               time) const
  {
    std::vector<double>       tensions = tension.at_nodes(boundary, time);
    const std::vector<double> deltas   = undercooling.at_nodes(boundary, time);
    for (unsigned int i = 0; i < tensions.size(); ++i)
      {
        tensions[i] *= mobility[i];

        // A wave grows at (Uq - k sigma q^3) / (1 + lq), with l = k delta.
        // Beyond this lq, that is close to its bound.
        constexpr double saturated = 3;
        const double     length    = mobility[i] * deltas[i];
        if (length == 0)
          continue;
        const double u = std::abs(drive[i]);
        const double q = tensions[i] == 0 ?
                           saturated / length :
                           std::cbrt(u / (2 * tensions[i] * length));
        if (q > 0)
          tensions[i] += u / (3 * q * q);
      }
    return tensions;
  }

  template class FrontCondition<2>;
  template class FrontCondition<3>;
} // namespace comoving::models
