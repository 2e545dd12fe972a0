#include <comoving/schemes/backward_differences.h>
#include <comoving/schemes/multistep.h>

#include <deal.II/base/timer.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /** The share of the allowed error that a step aims at, so that few fail. */
    constexpr double aimed_error = 0.5;

    /** The formula of each order is stable while steps keep growing by so much.
     */
    constexpr double most_growth[] = {4, 2, 1.5, 1.25, 1.1};

    double
    most_growth_at(const unsigned int order)
    {
      AssertIndexRange(order - 1, std::size(most_growth));
      return most_growth[order - 1];
    }

    /**
     * On a smooth path each order predicts better than the one below. A kink in
     * the data, or ripples that the formula makes grow, turn that around.
     */
    unsigned int
    next_order(const std::vector<double> &errors, const unsigned int order)
    {
      // A clear gain, or the order would swing to and fro.
      constexpr double gain = 0.7;
      AssertIndexRange(order - 1, errors.size());
      if (order < errors.size() && errors[order] < gain * errors[order - 1])
        return order + 1;
      // Order 2 is stable whatever is stiff, and order 1 is no safer.
      unsigned int best = order;
      for (unsigned int lower = order - 1; lower >= 2; --lower)
        if (errors[lower - 1] < errors[best - 1])
          best = lower;
      return std::max<unsigned int>(best,
                                    std::min<std::size_t>(errors.size(), 2));
    }
  } // namespace

  template <int dim>
  MultistepScheme<dim>::MultistepScheme(const SchemeContext<dim> &context)
    : Scheme<dim>(context)
    , corrector(this->context)
  {
    // A field has errors of its own beside a small part.
    if (context.settings.changes_topology && !context.mesh.is_axisymmetric() &&
        !context.model.carries_field())
      parts.emplace(context.mesh.plane_boundary());
  }

  template <int dim>
  double
  MultistepScheme<dim>::most_growth_after(const unsigned int order,
                                          const double       error) const
  {
    // Each event starts the scheme afresh. Steps that keep doubling are
    // unstable, so they stop that while the error is still far below the
    // tolerance.
    constexpr double doubling = 2, negligible = 0.03;
    return std::max(
      most_growth_at(order),
      context.settings.changes_topology ?
        std::min(doubling, std::pow(negligible / error, 1. / order)) :
        1);
  }

  template <int dim>
  Evaluation<dim>
  MultistepScheme<dim>::evaluate(const double time,
                                 const std::optional<double> /*step_size*/)
  {
    const TimerOutput::Scope scope(context.timer, "Model");
    return {context.mesh.plane_boundary(),
            context.model.motion(time, 0),
            this->least_speed()};
  }

  template <int dim>
  double
  MultistepScheme<dim>::first_step_size(const Evaluation<dim> &start) const
  {
    return context.settings.step_size.value_or(longest_after(start));
  }

  template <int dim>
  double
  MultistepScheme<dim>::longest_after(const Evaluation<dim> &start) const
  {
    const History<dim> &history = start.history;
    if (!history.moments.empty())
      return most_growth_at(history.order) * history.moments[0].age;

    // The first prediction is that nothing moves, so its error is the way gone.
    // A front at rest starts with a small share of the time.
    constexpr double first_share = 1e-3;
    const double     speed       = std::max(
      start.speed, context.mesh.plane_boundary().maximum_of(start.load));
    return std::min({this->longest_first_step(),
                     aimed_error * this->allowed_error(start, 0) / speed,
                     first_share * context.settings.step_size.value_or(
                                     context.settings.end_time)});
  }

  template <int dim>
  std::vector<double>
  MultistepScheme<dim>::errors_by_order(
    const Evaluation<dim>                   &start,
    const double                             time,
    const double                             step_size,
    const Field                             &displacements,
    const std::optional<FieldDistance<dim>> &field) const
  {
    const History<dim>       &history  = start.history;
    const Boundary<dim>      &boundary = context.mesh.plane_boundary();
    std::vector<double>       errors(std::min<std::size_t>(
      {history.moments.size() + 1, history.order + 1, context.settings.order}));
    const std::vector<double> bearable = this->bearable_errors();
    const double              allowed  = this->allowed_error(start, time);
    std::vector<double>       allowed_at(boundary.n_nodes(), allowed);
    if (parts)
      parts->loosen(start.load,
                    context.settings.end_time - time,
                    context.settings.tolerance,
                    allowed_at);
    for (unsigned int k = 0; k < errors.size(); ++k)
      {
        const BackwardDifferences<dim> formula(
          history, k + 1, step_size, boundary.n_nodes());
        if (field)
          errors[k] =
            field->to(combination(formula.fields, formula.prediction_weights)) /
            allowed;
        for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
          errors[k] =
            std::max(errors[k],
                     std::abs(boundary.normals()[i] *
                              (displacements[i] - formula.predicted[i])) /
                       std::min(allowed_at[i], bearable[i]));
      }
    return errors;
  }

  template <int dim>
  Trial<dim>
  MultistepScheme<dim>::substep(const Evaluation<dim> &start,
                                const double           time,
                                const double           step_size)
  {
    const SchemeSettings &settings = context.settings;
    const Boundary<dim>  &boundary = context.mesh.plane_boundary();
    const unsigned int    n_nodes  = boundary.n_nodes();
    const unsigned int    order = std::min(start.history.order, settings.order);
    const BackwardDifferences<dim> formula(
      start.history, order, step_size, n_nodes);
    const double end_time = time + step_size;

    // The solvers' errors add up along the path, so they are measured against
    // the speed.
    constexpr double solver_share = 0.1;
    auto [end, displacements] =
      corrector.step(formula,
                     end_time,
                     {start.speed,
                      this->least_speed(),
                      solver_share * settings.tolerance * start.speed});
    if (parts)
      parts->keep_volumes(formula, start.history, end.load, displacements);

    const FieldPast                   field = end.history.fields;
    std::optional<FieldDistance<dim>> field_distance;
    if (!field.empty())
      field_distance.emplace(context.mesh, context.model, end_time, *field[0]);

    // With the earlier steps given, the error shrinks only as this one does.
    const std::vector<double> errors =
      errors_by_order(start, time, step_size, displacements, field_distance);
    constexpr double retreat = 0.7, least_factor = 0.1;
    if (!settings.step_size && errors[order - 1] > 1)
      return {{},
              step_size *
                std::clamp(retreat / errors[order - 1], least_factor, retreat)};

    // The second case is for data that have just stopped, where undoing the
    // prediction looks like suction.
    if (end_time < this->end_of_first_layers())
      end.instability = start.instability;
    else if (end.instability.is_ill_posed && !start.instability.is_ill_posed)
      end.instability = this->evaluate_after(end.history, end_time).instability;

    end.history = start.history;
    end.history.advance(step_size, displacements, settings.order - 1, field);
    end.history.order = next_order(errors, order);
    for (unsigned int i = 0; i < n_nodes; ++i)
      displacements[i] -= formula.predicted[i];
    corrector.follow(displacements, errors[order - 1] <= 1);

    const unsigned int next = end.history.order;
    const double       error =
      std::max(errors[next - 1], std::numeric_limits<double>::min());
    // Towards a vanishing, each step must be shorter than the last. The part
    // speeds up, so it lives less than its rate says.
    constexpr double haste = 1.5;
    const double     trend =
      parts ? 1 + haste * step_size / parts->shortest_life(end.load) : 1;
    const double factor =
      std::min(std::pow(aimed_error / error, 1. / next) / trend,
               most_growth_after(next, error));
    return {std::move(end), step_size * factor};
  }

  template <int dim>
  Trial<dim>
  MultistepScheme<dim>::step(const Evaluation<dim> &start,
                             const double           time,
                             const double           step_size)
  {
    Assert(step_size > 0, ExcMessage("Steps must go forward."));
    corrector.prepare();

    Trial<dim> trial{{}, 0};
    for (double done = 0; done < step_size;)
      {
        context.poll();
        const Evaluation<dim> &last = trial.end ? *trial.end : start;

        // A single doubling does no harm, and two even substeps are more
        // accurate than a full one and a sliver. The slack is for round-off in
        // the times.
        constexpr double slack     = 1.001;
        const double     remaining = step_size - done;
        double           longest   = longest_after(last);
        double           doubled =
          last.history.moments.empty() ? 0 : 2 * last.history.moments[0].age;
        // Fixed steps are not made for the lag.
        if (trial.end && time + done < context.settings.lag.end())
          longest = doubled =
            std::clamp(trial.next_step_size, longest / 2, longest);
        const bool   is_last = remaining <= slack * std::max(longest, doubled);
        const double size =
          is_last ? remaining : std::min(longest, remaining / 2);
        trial = substep(last, time + done, size);
        if (!trial.end)
          return trial;
        done = is_last ? step_size : done + size;
      }

    // Where only their growth limits the steps, a run with a looser tolerance
    // would take the same ones, and could not show their error.
    const SchemeSettings &settings = context.settings;
    trial.next_step_size           = settings.step_size.value_or(std::min(
      trial.next_step_size,
      settings.longest_share / usual_multistep_order * settings.end_time));
    return trial;
  }

  namespace
  {
    class MultistepRules : public RulesOf<MultistepScheme>
    {
    public:
      MultistepRules()
        : RulesOf({"multistep"})
      {}

      void
      read(const Section &root, SchemeSettings &settings) const override
      {
        read_times_and_order(root, settings, usual_multistep_order);
        if (settings.order > std::size(most_growth))
          throw root.subsection("Time stepping")
            .error("Order",
                   "multistep is unstable above order 5. Give a lower one, or "
                   "set Scheme = extrapolated.");
      }

      unsigned int
      best_order(const SchemeSettings & /*settings*/,
                 const double /*strictness*/,
                 const bool /*chosen_degree*/) const override
      {
        return usual_multistep_order;
      }

      Caution
      on_unstable_front() const override
      {
        // A ripple that grows ten-thousandfold is then right to three digits.
        constexpr double growth_per_step = 0.1;
        return {growth_per_step, 1, std::size(most_growth)};
      }
    };
  } // namespace

  const SchemeRules &
  multistep_rules()
  {
    static const MultistepRules rules;
    return rules;
  }

  template class MultistepScheme<2>;
  template class MultistepScheme<3>;
} // namespace comoving
