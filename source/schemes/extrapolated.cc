#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/schemes/extrapolated.h>
#include <comoving/solvers/vector_operations.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /**
     * The Aitken-Neville table is linear in its first column. These are the
     * weights of T_n,1, for n = 1, ..., last, in the polynomial in 1/n through
     * those from n = first on, at 1/n = 0.
     */
    std::vector<double>
    extrapolation_weights(const int first, const int last)
    {
      std::vector<double> weights(last);
      for (int n = first; n <= last; ++n)
        {
          weights[n - 1] = 1;
          for (int m = first; m <= last; ++m)
            if (m != n)
              weights[n - 1] *= double(n) / (n - m);
        }
      return weights;
    }

    double
    largest_difference(const std::vector<double> &a,
                       const std::vector<double> &b)
    {
      AssertDimension(a.size(), b.size());
      double largest = 0;
      for (std::size_t i = 0; i < a.size(); ++i)
        largest = std::max(largest, std::abs(a[i] - b[i]));
      return largest;
    }
  } // namespace

  template <int dim>
  ExtrapolatedScheme<dim>::ExtrapolatedScheme(const SchemeContext<dim> &context)
    : Scheme<dim>(context)
    , substeps(this->context)
    , weights(extrapolation_weights(1, context.settings.order))
    , error_weights(extrapolation_weights(2, context.settings.order))
  {
    for (std::size_t n = 0; n < weights.size(); ++n)
      error_weights[n] = weights[n] - error_weights[n];
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::speed_tolerance(const double step_size,
                                           const double c) const
  {
    const double diameter = context.mesh.plane_boundary().scale();
    double       accuracy = context.settings.tolerance;
    // Small fixed steps ask for the accuracy that they can give.
    if (context.settings.step_size)
      accuracy = std::min(
        accuracy,
        std::pow(step_size * c / diameter, context.settings.order + 1));

    double amplification = 0;
    for (const double weight : weights)
      amplification += std::abs(weight);
    // The solvers get a small share of the error, and always give a few digits.
    constexpr double share_of_error = 0.1, loosest = 1e-3;
    return std::min(share_of_error * accuracy * diameter / step_size,
                    loosest * c) /
           amplification;
  }

  template <int dim>
  Evaluation<dim>
  ExtrapolatedScheme<dim>::evaluate(const double                time,
                                    const std::optional<double> step_size)
  {
    const double tolerance =
      step_size ? speed_tolerance(*step_size, last_speed) : 0;
    Evaluation<dim> evaluation =
      substeps.substep.evaluate(time, tolerance, this->least_speed(), 0);
    last_speed = evaluation.speed;
    return evaluation;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::first_step_size(const Evaluation<dim> &start) const
  {
    const SchemeSettings &settings = context.settings;
    const Boundary<dim>  &boundary = context.mesh.plane_boundary();
    const double          crossing_time =
      boundary.diameter() /
      std::max(start.speed, boundary.maximum_of(start.load));
    // Short enough to be accepted, as the next ones grow quickly.
    // A high order gains much less from a shorter step, and pays more for it.
    constexpr double usual_safety = 0.2, usual_order = 4;
    const double     safety =
      usual_safety * std::max(1., settings.order + 1 - usual_order);
    return settings.step_size.value_or(
      std::min(std::min(crossing_time, settings.end_time) * safety *
                 std::pow(settings.tolerance, 1. / settings.order),
               this->longest_first_step()));
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::error_from_jumps(
    std::vector<std::vector<double>> speeds,
    const Evaluation<dim>           &end,
    const double                     time,
    const double                     step_size) const
  {
    const double tau = step_size / context.settings.order;
    if (!substeps.are_corrected())
      speeds.push_back(substeps.speeds_at(time + step_size, &end));
    std::vector<double> changes;
    for (std::size_t j = 1; j < speeds.size(); ++j)
      changes.push_back(largest_difference(speeds[j], speeds[j - 1]));
    // Smooth data change about alike in each substep.
    constexpr double least_ratio_of_jump = 3;
    const auto       stands_out          = [&](const double &change) {
      return std::all_of(
        changes.begin(), changes.end(), [&](const double &other) {
          return &other == &change || change > least_ratio_of_jump * other;
        });
    };

    // The first change also has the decay of ripples, and the last the error of
    // its sequence, so they need a second look.
    if (stands_out(changes.front()))
      {
        if (const double jump = jump_of_speeds(time, tau); jump > 0)
          return tau * jump;
        changes.erase(changes.begin());
      }
    return stands_out(changes.back()) ?
             tau * jump_of_speeds(time + step_size, -tau) :
             0;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::jump_of_speeds(const double time,
                                          const double tau) const
  {
    const std::vector<double> middle = substeps.speeds_at(time + tau, nullptr);
    const std::vector<double> far = substeps.speeds_at(time + 2 * tau, nullptr);
    std::vector<double>       foreseen(middle.size());
    for (std::size_t i = 0; i < middle.size(); ++i)
      foreseen[i] = 2 * middle[i] - far[i];

    constexpr double most_share_if_smooth = 0.5;
    const double     jump =
      largest_difference(substeps.speeds_at(time, nullptr), foreseen);
    return jump > most_share_if_smooth * largest_difference(middle, far) ?
             jump :
             0;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::field_error(const FieldPast  &ends,
                                       const FieldState &best,
                                       const double      time) const
  {
    return FieldDistance<dim>(context.mesh, context.model, time, best)
      .to(combination(ends, extrapolation_weights(2, context.settings.order)));
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::next_step_size(const double step_size,
                                          const double error) const
  {
    const SchemeSettings &settings = context.settings;
    // The usual controller: aim a little low, and trust no estimate far.
    constexpr double safety = 0.9, least_factor = 0.2, most_factor = 4;
    const double     factor =
      safety * std::pow(std::max(error, std::numeric_limits<double>::min()),
                        -1. / settings.order);
    return settings.step_size.value_or(
      std::min(step_size * std::clamp(factor, least_factor, most_factor),
               this->longest_step()));
  }

  template <int dim>
  Trial<dim>
  ExtrapolatedScheme<dim>::step(const Evaluation<dim> &start,
                                const double           time,
                                const double           step_size)
  {
    const Lag &lag = context.settings.lag;
    if (!context.settings.step_size || time >= lag.end())
      return step_at_once(start, time, step_size);

    // Fixed steps are not made for the lag.
    constexpr double share_of_time = 0.25;
    Trial<dim>       trial{start, 0};
    for (double done = 0; done < step_size;)
      {
        const double usual =
          share_of_time * std::max(lag.duration, time + done);
        const bool is_last = done + 2 * usual > step_size;
        trial              = step_at_once(
          *trial.end, time + done, is_last ? step_size - done : usual);
        done = is_last ? step_size : done + usual;
      }
    return trial;
  }

  template <int dim>
  Trial<dim>
  ExtrapolatedScheme<dim>::step_at_once(const Evaluation<dim> &start,
                                        const double           time,
                                        const double           step_size)
  {
    const MovingMesh<dim>            &mesh     = context.mesh;
    const Boundary<dim>              &boundary = mesh.plane_boundary();
    const NodalVector                 origin   = mesh.positions();
    const std::vector<Tensor<1, dim>> normals  = boundary.normals();
    const double                      volume   = boundary.signed_volume();
    substeps.prepare(start,
                     time,
                     step_size,
                     this->least_speed(),
                     [this, step_size](const double c) {
                       return speed_tolerance(step_size, c);
                     });

    // Nothing damps the errors of a carried shape, so they all add up.
    constexpr double care_if_carried = 5;
    const double     allowed_error   = this->allowed_error(start, time) /
                                 (substeps.follow_flow() ? care_if_carried : 1);

    const std::vector<double> bearable = this->bearable_errors();

    NodalVector                      positions(origin.get_partitioner());
    std::vector<double>              normal_errors(normals.size());
    double                           inflow = 0;
    typename Substeps<dim>::Sequence sequence;
    FieldPast                        ends;
    for (unsigned int n = 1; n <= context.settings.order; ++n)
      {
        sequence = substeps.run(n);
        combine(1, positions, weights[n - 1], sequence.displacement);
        inflow += weights[n - 1] * sequence.inflow;
        ends.insert(ends.end(), sequence.field.begin(), sequence.field.end());
        for (const auto &node : mesh.space().moving.owned_nodes)
          for (int d = 0; d < dim; ++d)
            normal_errors[node.on_boundary] +=
              error_weights[n - 1] * normals[node.on_boundary][d] *
              sequence.displacement.local_element(dim * node.local + d);
      }

    const bool is_adaptive = !context.settings.step_size;
    double     error       = 0;
    for (std::size_t i = 0; i < normal_errors.size(); ++i)
      error = std::max(error,
                       std::abs(normal_errors[i]) /
                         std::min(allowed_error, bearable[i]));
    error = Utilities::MPI::max(error, mesh.communicator());
    History<dim> history;
    if (!ends.empty())
      {
        history.fields = {
          std::make_shared<FieldState>(combination(ends, weights))};
        error =
          std::max(error,
                   field_error(ends, *history.fields[0], time + step_size) /
                     allowed_error);
      }
    if (is_adaptive && error > 1)
      return {{}, next_step_size(step_size, error)};

    combine(1, positions, 1, origin);
    mesh.put_on_walls(positions);
    context.move_mesh(positions);

    // If all sequences are damped to a standstill, they agree and are wrong.
    // Faces that slide on a curved wall sweep a little volume of their own.
    constexpr double share_swept = 1e-2;
    const double     swept =
      mesh.has_sliding_nodes() && !mesh.walls()->are_on_planes ?
            share_swept * step_size * start.residual *
          std::sqrt(boundary.measure()) :
            0;
    error =
      std::max(error,
               (std::abs(boundary.signed_volume() - volume - inflow) - swept) /
                 boundary.measure() / allowed_error);
    if (is_adaptive && error > 1)
      return {{}, next_step_size(step_size, error)};

    // Towards a singularity each step must be shorter than the last. Following
    // that trend saves rejecting every other step. Small errors show no trend.
    constexpr double least_error = 1e-3, telling_error = 0.1;
    const double     order = context.settings.order;
    const double     ideal =
      step_size * std::pow(std::max(error, least_error), -1 / order);
    const double trend =
      error > telling_error ?
        std::clamp(std::exchange(last_ideal_step, ideal) / ideal, 1., 2.) :
        1;

    Trial<dim> trial{{},
                     next_step_size(step_size, error * std::pow(trend, order))};
    trial.end = this->evaluate_after(
      std::move(history), time + step_size, trial.next_step_size);
    if (is_adaptive && !context.model.time_dependent_parameter().empty() &&
        error_from_jumps(
          std::move(sequence.speeds), *trial.end, time, step_size) >
          allowed_error)
      return {{}, step_size / 2};
    return trial;
  }

  template class ExtrapolatedScheme<2>;
  template class ExtrapolatedScheme<3>;
} // namespace comoving
