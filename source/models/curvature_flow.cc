#include <comoving/models/coefficient.h>
#include <comoving/models/data_loads.h>
#include <comoving/models/interface.h>
#include <comoving/models/step_limit.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  /** @f$V = m (g - \kappa)@f$. */
  template <int dim>
  class CurvatureFlow : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      prm.enter_subsection("Curvature flow");
      prm.declare_entry("Forcing",
                        "0",
                        Patterns::Anything(),
                        "g(x, y, z, t, nx, ny, nz), in V = m (g - kappa).");
      prm.declare_entry("Mobility",
                        "1",
                        Patterns::Anything(),
                        "m(x, y, z, t, nx, ny, nz), which is positive.");
      prm.leave_subsection();
    }

    CurvatureFlow(const Section &section, const Context<dim> &context)
      : Interface<dim>(context)
      , controls(context.solver_controls)
      , forcing(section.subsection("Curvature flow")
                  .expression("Forcing", front_variables))
      , mobility(section.subsection("Curvature flow")
                   .expression("Mobility", front_variables),
                 Coefficient::Zero::refused)
    {}

    Motion
    motion(const double time, const double /*speed_tolerance*/) override
    {
      const Boundary<dim>      &boundary = mesh.moving_boundary();
      const std::vector<double> values   = mobility.at_nodes(boundary, time);
      largest_mobility = *std::max_element(values.begin(), values.end());

      Motion result;
      result.load = force_load(time, result.cancelling_speed);
      result.cancelling_speed *= largest_mobility;
      if (mobility.constant)
        for (double &entry : result.load)
          entry *= *mobility.constant;
      else
        {
          factorise_on(
            boundary, 0, 0, mobility.mass_entries(boundary, time, -1))
            .solve_for_all(result.load);
          result.load = boundary.together().apply_mass(result.load);
        }
      return result;
    }

    std::optional<Motion>
    corrected_motion(const double time, const Prediction &prediction) override
    {
      if (mobility.constant)
        return {};

      // With the weight 1/m in M, [M + tau S] times the correction is what M v*
      // lacks of the force.
      const Boundary<dim>     &boundary = mesh.moving_boundary();
      std::vector<MatrixEntry> entries =
        mobility.mass_entries(boundary, time, -1);

      Motion              result;
      std::vector<double> correction =
        force_load(time, result.cancelling_speed);
      add_product(boundary.share(),
                  entries,
                  -1,
                  boundary.together().speeds_of(prediction.load),
                  correction);
      for (const MatrixEntry &entry : wetting_entries(boundary, prediction.tau))
        entries.push_back(entry);
      factorise_on(boundary, 0, prediction.tau, entries)
        .solve_for_all(correction);

      result.cancelling_speed *= largest_mobility;
      result.load = boundary.together().apply_mass(correction);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        result.load[i] += prediction.load[i];
      return result;
    }

    ClassicMotion<dim>
    classic_motion(const double time) override
    {
      if (mobility.constant != 1.)
        return Interface<dim>::classic_motion(time);


      const Boundary<dim> &boundary = mesh.moving_boundary();
      ClassicMotion<dim>   result{
        boundary.curvature_vector_load(),
        boundary.together().norm_of(motion(time, 0).load),
        {}};
      for (Tensor<1, dim> &entry : result.load)
        entry = -entry;

      for (int d = 0; d < dim && !forcing.is_zero(); ++d)
        {
          const std::vector<double> forced =
            boundary.integrate([&](const BoundaryPoint<dim> &point) {
              return forcing.value(
                       data_arguments(point.position, time, point.normal, 0)
                         .data()) *
                     point.normal[d];
            });
          for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
            result.load[i][d] += forced[i];
        }
      return result;
    }

    double
    curvature_coefficient() const override
    {
      return largest_mobility;
    }

    bool
    supports_axisymmetry() const override
    {
      return true;
    }

    bool
    supports_both_sides() const override
    {
      return true;
    }

    std::string
    time_dependent_parameter() const override
    {
      for (const Expression *expression : {&forcing, &mobility.formula})
        if (expression->depends_on("t"))
          return expression->origin();
      return {};
    }

    double
    longest_step(const double time, const double step_size) const override
    {
      StepLimit<dim> limit(mesh, controls);
      limit.watch(forcing, mesh.moving_boundary(), largest_mobility);
      limit.watch(mobility.formula,
                  mesh.moving_boundary(),
                  2 / mesh.moving_boundary().diameter());
      return limit.longest_step(time, step_size);
    }

  private:
    using Interface<dim>::mesh;

    /** The load of @f$g - \kappa@f$, and the largest @p curvature. */
    std::vector<double>
    force_load(const double time, double &curvature) const
    {
      const Boundary<dim>      &boundary = mesh.moving_boundary();
      const std::vector<double> bending  = boundary.curvature_load();
      curvature                          = boundary.maximum_of(bending);

      std::vector<double> load =
        DataLoads<dim>(mesh, controls).on(boundary, forcing, time);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        load[i] -= bending[i];
      return load;
    }

    SolverControls &controls;
    Expression      forcing;
    Coefficient     mobility;

    /** At the last motion(). */
    double largest_mobility = mobility.constant.value_or(1);
  };

  COMOVING_REGISTER_MODEL(CurvatureFlow,
                          "curvature flow",
                          "V = m (g - kappa), where kappa is the sum of the "
                          "principal curvatures, 1/R on a disc.");
} // namespace comoving::models
