#include <comoving/driver/discretization.h>
#include <comoving/driver/signals.h>

namespace comoving
{
  template <int dim>
  Discretization<dim>::Discretization(std::unique_ptr<MovingMesh<dim>> new_mesh,
                                      const Section                   &root,
                                      const SchemeSettings            &settings,
                                      SolverControls &solver_controls,
                                      TimerOutput    &timer,
                                      const double    time,
                                      History<dim>    history)
    : mesh(std::move(new_mesh))
    , model(
        std::make_unique<models::Adapter<dim>>(root, *mesh, solver_controls))
    , velocity(mesh->positions().get_partitioner())
  {
    if (!model->carries_field())
      history.fields.clear();
    else if (history.fields.empty() && time > 0)
      throw InputError(
        "The model now carries a field, but the checkpoint has none. Set its "
        "Heat capacity back, or start afresh with --overwrite.");
    else if (history.fields.empty())
      history.fields = field_on(*mesh, model->initial_field());
    evaluation.history = std::move(history);
    start_scheme(settings, solver_controls, timer, time);
  }

  template <int dim>
  void
  Discretization<dim>::start_scheme(const SchemeSettings &settings,
                                    SolverControls       &solver_controls,
                                    TimerOutput          &timer,
                                    const double          time)
  {
    scheme     = settings.rules->create(SchemeContext<dim>{
          settings, *mesh, *model, solver_controls, timer, [this] {
        stop_if_signalled(mesh->communicator());
      }});
    evaluation = scheme->evaluate_after(evaluation.history, time);
  }

  template struct Discretization<2>;
  template struct Discretization<3>;
} // namespace comoving
