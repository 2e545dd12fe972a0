#include <comoving/driver/discretization.h>
#include <comoving/driver/signals.h>

namespace comoving
{
  template <int dim>
  Discretization<dim>::Discretization(std::unique_ptr<MovingMesh<dim>> new_mesh,
                                      const Section                   &root,
                                      SolverControls  &solver_controls,
                                      const double     time,
                                      Inheritance<dim> past)
    : memory(std::move(past.memory))
    , mesh(std::move(new_mesh))
    , model(std::make_unique<models::Adapter<dim>>(root,
                                                   *mesh,
                                                   solver_controls,
                                                   &memory))
    , velocity(mesh->positions().get_partitioner())
  {
    evaluation.history = std::move(past.history);
    FieldPast &fields  = evaluation.history.fields;
    model->first_field = std::move(past.first_field);
    if (!model->carries_field())
      fields.clear();
    else if (fields.empty() && time > 0)
      throw InputError(
        "The model now carries a field, but the checkpoint has none. Set its "
        "Heat capacity back, or start afresh with --overwrite.");
    else if (fields.empty())
      {
        fields             = field_on(*mesh, model->initial_field());
        model->first_field = {fields[0], &fields[0]->values};
      }
  }

  template <int dim>
  void
  Discretization<dim>::start_scheme(const SchemeSettings &settings,
                                    SolverControls       &solver_controls,
                                    TimerOutput          &timer,
                                    const double          time)
  {
    // Checkpoints of format 3 lack it.
    if (model->carries_field() && !model->first_field &&
        time < settings.lag.end())
      model->first_field = std::make_shared<NodalVector>(
        field_on(*mesh, model->initial_field())[0]->values);
    if (model->first_field)
      model->first_field->update_ghost_values();
    scheme     = settings.rules->create(SchemeContext<dim>{
          settings, *mesh, *model, solver_controls, timer, [this] {
        stop_if_signalled(mesh->communicator());
      }});
    evaluation = scheme->evaluate_after(evaluation.history, time);
  }

  template <int dim>
  double
  Discretization<dim>::mean_speed() const
  {
    double sum = 0;
    for (const double entry : evaluation.load)
      sum += std::abs(entry);
    return sum / mesh->plane_boundary().measure();
  }

  template struct Discretization<2>;
  template struct Discretization<3>;
} // namespace comoving
