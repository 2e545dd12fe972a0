#include <comoving/schemes/classic.h>
#include <comoving/solvers/vector_operations.h>

#include <deal.II/base/timer.h>

namespace comoving
{
  template <int dim>
  ClassicScheme<dim>::ClassicScheme(const SchemeContext<dim> &context)
    : Scheme<dim>(context)
    , extension(context.mesh, context.solver_controls)
  {
    Assert(!context.mesh.has_sliding_nodes(),
           ExcMessage("classic has no walls."));
    if (context.model.carries_field())
      throw InputError("Scheme = classic cannot carry the model's field. For "
                       "stefan, set Heat capacity = 0; or set Scheme = auto.");
  }

  template <int dim>
  Evaluation<dim>
  ClassicScheme<dim>::evaluate(const double time,
                               const std::optional<double> /*step_size*/)
  {
    const TimerOutput::Scope   scope(context.timer, "Model");
    models::ClassicMotion<dim> motion = context.model.classic_motion(time);
    require_finite(motion.residual);

    const Boundary<dim> &boundary = context.mesh.moving_boundary();
    Evaluation<dim>      evaluation;
    evaluation.state       = std::move(motion.state);
    evaluation.residual    = motion.residual;
    evaluation.speed       = motion.residual / std::sqrt(boundary.measure());
    evaluation.vector_load = std::move(motion.load);
    evaluation.instability = {
      context.mesh.plane_boundary(), motion.ripples, evaluation.speed};
    return evaluation;
  }

  template <int dim>
  double
  ClassicScheme<dim>::first_step_size(const Evaluation<dim> & /*start*/) const
  {
    Assert(context.settings.step_size,
           ExcMessage("classic needs a step size."));
    return *context.settings.step_size;
  }

  template <int dim>
  Trial<dim>
  ClassicScheme<dim>::step(const Evaluation<dim> &start,
                           const double           time,
                           const double           step_size)
  {
    TimerOutput::Scope scope(context.timer, "Extension");
    NodalVector        positions = extension.extend(
      start.vector_load, context.settings.epsilon, classic_solver_tolerance);
    scope.stop();

    combine(step_size, positions, 1, context.mesh.positions());
    context.move_mesh(positions);
    return {evaluate(time + step_size, {}), *context.settings.step_size};
  }

  namespace
  {
    class ClassicRules : public RulesOf<ClassicScheme>
    {
    public:
      ClassicRules()
        : RulesOf(own_traits())
      {}

      void
      read(const Section &root, SchemeSettings &settings) const override
      {
        read_times(root, settings);
        const Section section = root.subsection("Time stepping");
        if (root.subsection("Study").is_default("Epsilons"))
          settings.epsilon = section.number("Epsilon");
        if (!settings.step_size)
          throw section.error(
            "Step size",
            "Scheme = classic cannot choose its steps. Give a number, such as "
            "half of Mesh size over the speed, or set Scheme = auto.");
      }

    private:
      static Traits
      own_traits()
      {
        Traits traits{"classic"};
        traits.can_land = traits.controls_error = traits.can_slide = false;
        traits.has_epsilon                                         = true;
        traits.advice_on_fixed_steps =
          "Try a smaller Step size or a larger Epsilon.";
        traits.advice_on_error =
          "Lower Mesh size, Step size and Epsilon, or set Scheme = auto.";
        return traits;
      }
    };
  } // namespace

  const SchemeRules &
  classic_rules()
  {
    static const ClassicRules rules;
    return rules;
  }

  template class ClassicScheme<2>;
  template class ClassicScheme<3>;
} // namespace comoving
