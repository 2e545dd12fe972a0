#include <comoving/models/data_loads.h>
#include <comoving/models/interface.h>
#include <comoving/models/step_limit.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  /** @f$V = -\kappa + g@f$. */
  template <int dim>
  class CurvatureFlow : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      prm.enter_subsection("Curvature flow");
      prm.declare_entry(
        "Forcing", "0", Patterns::Anything(), "g(x, y, z, t), a speed.");
      prm.leave_subsection();
    }

    CurvatureFlow(const Section &section, const Context<dim> &context)
      : Interface<dim>(context)
      , controls(context.solver_controls)
      , forcing(section.subsection("Curvature flow").expression("Forcing"))
    {}

    Motion
    motion(const double time, const double /*speed_tolerance*/) override
    {
      const Boundary<dim> &boundary = mesh.moving_boundary();
      Motion               result;
      result.load             = boundary.curvature_load();
      result.cancelling_speed = boundary.maximum_of(result.load);

      const std::vector<double> forced =
        DataLoads<dim>(mesh, controls).on(boundary, forcing, time);
      for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
        result.load[i] = forced[i] - result.load[i];
      return result;
    }

    ClassicMotion<dim>
    classic_motion(const double time) override
    {
      const Boundary<dim> &boundary = mesh.moving_boundary();
      ClassicMotion<dim>   result{boundary.curvature_vector_load(),
                                boundary.norm_of(motion(time, 0).load),
                                {}};
      for (Tensor<1, dim> &entry : result.load)
        entry = -entry;

      for (int d = 0; d < dim && !forcing.is_zero(); ++d)
        {
          const std::vector<double> forced =
            boundary.integrate([&](const BoundaryPoint<dim> &point) {
              return forcing(point.position, time) * point.normal[d];
            });
          for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
            result.load[i][d] += forced[i];
        }
      return result;
    }

    double
    curvature_coefficient() const override
    {
      return 1;
    }

    bool
    supports_axisymmetry() const override
    {
      return true;
    }

    std::string
    time_dependent_parameter() const override
    {
      return forcing.depends_on("t") ? forcing.origin() : "";
    }

    double
    longest_step(const double time, const double step_size) const override
    {
      StepLimit<dim> limit(mesh, controls);
      limit.watch(forcing, mesh.moving_boundary(), 1);
      return limit.longest_step(time, step_size);
    }

  private:
    using Interface<dim>::mesh;

    SolverControls &controls;
    Expression      forcing;
  };

  COMOVING_REGISTER_MODEL(CurvatureFlow,
                          "curvature flow",
                          "V = -kappa + g, where kappa is the sum of the "
                          "principal curvatures, 1/R on a disc.");
} // namespace comoving::models
