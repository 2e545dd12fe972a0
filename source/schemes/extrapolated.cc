#include <comoving/mesh/nodal_space.h>
#include <comoving/schemes/extrapolated.h>
#include <comoving/solvers/vector_operations.h>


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

    template <int dim>
    std::vector<double>
    nodal_speeds(const Boundary<dim> &boundary, std::vector<double> load)
    {
      for (unsigned int i = 0; i < load.size(); ++i)
        load[i] /= boundary.weights()[i];
      return load;
    }

    double
    largest_difference(const std::vector<double> &a,
                       const std::vector<double> &b)
    {
      double largest = 0;
      for (std::size_t i = 0; i < a.size(); ++i)
        largest = std::max(largest, std::abs(a[i] - b[i]));
      return largest;
    }
  } // namespace

  template <int dim>
  ExtrapolatedScheme<dim>::ExtrapolatedScheme(const SchemeContext<dim> &context)
    : Scheme<dim>(context)
    , substep(this->context, context.settings.order)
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
    const double diameter = context.mesh.diameter();
    double       accuracy = context.settings.tolerance;
    // Small fixed steps ask for the accuracy that they can give.
    if (context.settings.step_size)
      accuracy = std::min(
        accuracy,
        std::pow(step_size * c / diameter, context.settings.order + 1));

    double amplification = 0;
    for (const double weight : weights)
      amplification += std::abs(weight);
    constexpr double safety = 0.1;
    return std::min(safety * accuracy * diameter / step_size, 1e-3 * c) /
           amplification;
  }

  template <int dim>
  Evaluation<dim>
  ExtrapolatedScheme<dim>::evaluate(const double                time,
                                    const std::optional<double> step_size)
  {
    const double tolerance =
      step_size ? speed_tolerance(*step_size, last_speed) : 0;
    const double least_speed =
      1e-3 * context.mesh.diameter() / context.settings.end_time;

    Evaluation<dim> evaluation =
      substep.evaluate(time, tolerance, least_speed, 0);
    last_speed = evaluation.speed;
    return evaluation;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::first_step_size(const Evaluation<dim> &start) const
  {
    const SchemeSettings &settings = context.settings;
    const Boundary<dim>  &boundary = context.mesh.moving_boundary();
    const double          crossing_time =
      boundary.surface().diameter() /
      std::max(start.speed, boundary.maximum_of(start.load));
    return settings.step_size.value_or(
      std::min(crossing_time, settings.end_time) * 0.2 *
      std::pow(settings.tolerance, 1. / settings.order));
  }

  template <int dim>
  NodalVector
  ExtrapolatedScheme<dim>::run_sequence(const NodalVector     &origin,
                                        const Evaluation<dim> &start,
                                        const double           time,
                                        const double           step_size,
                                        const unsigned int     n)
  {
    const double tau       = step_size / n;
    const double tolerance = speed_tolerance(step_size, start.speed);

    // The implicit load of surface tension damps short ripples too little to
    // make up for sliding, unless the extension has a stiffness of this size.
    const double beta =
      context.model.curvature_coefficient() +
      (context.model.is_implicit() ? step_size * start.speed * start.speed : 0);

    NodalVector displacement(origin.get_partitioner());
    substep_speeds.clear();
    for (unsigned int j = 0; j < n; ++j)
      {
        context.poll();
        // The first sequence has one substep, and leaves the mesh at the
        // origin.
        if (j > 0 || n > 2)
          {
            NodalVector positions = displacement;
            combine(1, positions, 1, origin);
            this->move_mesh(positions);
          }
        const std::vector<double> load =
          substep.load(time + j * tau,
                       tau,
                       start.speed,
                       tolerance,
                       j == 0 ? &start : nullptr);
        combine(1,
                displacement,
                tau,
                substep.velocity(load, tau, start.speed, beta, tolerance));
        substep_speeds.push_back(
          nodal_speeds(context.mesh.moving_boundary(), load));
      }
    return displacement;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::error_from_late_jump(const Evaluation<dim> &end,
                                                const double           end_time,
                                                const double step_size,
                                                const double c)
  {
    double smooth_change = 0;
    for (std::size_t j = 1; j < substep_speeds.size(); ++j)
      smooth_change =
        std::max(smooth_change,
                 largest_difference(substep_speeds[j], substep_speeds[j - 1]));

    const double tau         = step_size / context.settings.order;
    const double last_change = largest_difference(
      substep_speeds.back(),
      nodal_speeds(
        context.mesh.moving_boundary(),
        substep.load(end_time, tau, c, speed_tolerance(step_size, c), &end)));
    return last_change > 4 * smooth_change ? last_change * tau : 0;
  }

  template <int dim>
  double
  ExtrapolatedScheme<dim>::next_step_size(const double step_size,
                                          const double error) const
  {
    const SchemeSettings &settings = context.settings;
    const double          factor =
      0.9 * std::pow(std::max(error, 1e-30), -1. / settings.order);
    // Data that vary in time may do nothing for a while, and then act.
    const double longest = context.model.time_dependent_parameter().empty() ?
                             settings.end_time :
                             settings.end_time / 4;
    return settings.step_size.value_or(
      std::min(step_size * std::clamp(factor, 0.2, 4.), longest));
  }

  template <int dim>
  Trial<dim>
  ExtrapolatedScheme<dim>::step(const Evaluation<dim> &start,
                                const double           time,
                                const double           step_size)
  {
    const MovingMesh<dim>            &mesh   = context.mesh;
    const NodalVector                 origin = mesh.positions();
    const std::vector<Tensor<1, dim>> normals =
      mesh.moving_boundary().normals();
    const double allowed_error = context.settings.tolerance * mesh.diameter();

    NodalVector         positions(origin.get_partitioner());
    std::vector<double> normal_errors(normals.size());
    for (unsigned int n = 1; n <= context.settings.order; ++n)
      {
        const NodalVector displacement =
          run_sequence(origin, start, time, step_size, n);
        combine(1, positions, weights[n - 1], displacement);
        for (const auto &node : mesh.space().moving.owned_nodes)
          for (int d = 0; d < dim; ++d)
            normal_errors[node.on_boundary] +=
              error_weights[n - 1] * normals[node.on_boundary][d] *
              displacement.local_element(dim * node.local + d);
      }

    const bool is_adaptive = !context.settings.step_size;
    double     error =
      largest_difference(normal_errors, std::vector<double>(normals.size()));
    error = Utilities::MPI::max(error, mesh.communicator()) / allowed_error;
    if (is_adaptive && error > 1)
      return {{}, next_step_size(step_size, error)};

    combine(1, positions, 1, origin);
    this->move_mesh(positions);
    // Towards a singularity each step must be shorter than the last. Following
    // that trend saves rejecting every other step.
    const double ideal =
      step_size * std::pow(std::max(error, 1e-3), -1. / context.settings.order);
    const double trend =
      error > 0.1 ?
        std::max(1., std::exchange(last_ideal_step, ideal) / ideal) :
        1;
    Trial<dim> trial{{},
                     next_step_size(step_size,
                                    error * std::pow(std::min(trend, 2.),
                                                     context.settings.order))};
    trial.end = evaluate(time + step_size, trial.next_step_size);

    if (is_adaptive && !context.model.time_dependent_parameter().empty() &&
        error_from_late_jump(
          *trial.end, time + step_size, step_size, start.speed) > allowed_error)
      return {{}, step_size / 2};
    return trial;
  }

  template class ExtrapolatedScheme<2>;
  template class ExtrapolatedScheme<3>;
} // namespace comoving
