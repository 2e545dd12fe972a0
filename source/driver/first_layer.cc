#include <comoving/driver/features.h>
#include <comoving/driver/first_layer.h>

namespace comoving
{
  namespace
  {
    /** How many of the thinnest layers that its shape functions hold fit in a
     * cell. */
    double
    layers_per_cell(const unsigned int degree)
    {
      return degree * (degree + 2);
    }

    /** How many of those a @p layer must span when the lag has fallen. A
     * boundary that runs away from it leaves a steep slope behind, which shifts
     * of the nodes stir up. */
    double
    n_layers_for(const models::InitialLayer &layer)
    {
      constexpr double least = 2, per_imbalance = 0.5;
      return std::hypot(least, per_imbalance * layer.imbalance);
    }

    /** The lag's error goes with its duration, which a companion must not
     * share. */
    double
    laxity_of(const Effort &effort)
    {
      constexpr double factor = 3;
      if (effort.role == Effort::Role::main)
        return 1;
      return effort.role == Effort::Role::coarser ? factor : 1 / factor;
    }
  } // namespace

  template <int dim>
  double
  edge_for(const models::InitialLayer &layer,
           const Surface<dim>         &boundary,
           const double                end_time,
           const Effort               &effort)
  {
    // A 3D mesh would be as fine everywhere.
    constexpr double widening = 50, most_refinement = dim == 2 ? 8 : 1,
                     worth_a_mesh = 1.3;
    const double present          = longest_edge_of(boundary);
    const double edge =
      std::max(layers_per_cell(boundary.degree) *
                 std::sqrt(layer.diffusivity * end_time * laxity_of(effort) *
                           effort.aim / Effort::usual_aim) /
                 (widening * n_layers_for(layer)),
               present / most_refinement);
    return worth_a_mesh * edge < present ?
             edge :
             std::numeric_limits<double>::infinity();
  }

  template <int dim>
  Lag
  lag_for(const std::optional<models::InitialLayer> &layer,
          const Surface<dim>                        &boundary,
          const SchemeSettings                      &settings,
          const Effort                              &effort)
  {
    // Too short to matter, for a disagreement that is weak or on the wall.
    constexpr double share_of_tolerance = 0.1;
    Lag lag{share_of_tolerance * settings.tolerance * settings.end_time};
    if (!layer)
      return lag;

    constexpr double usual_share_of_run = 0.4, most_share_of_run = 0.9;
    const double     latest =
      std::min(laxity_of(effort) * usual_share_of_run, most_share_of_run) *
      settings.end_time;
    const double thickness = n_layers_for(*layer) * longest_edge_of(boundary) /
                             layers_per_cell(boundary.degree);
    // A far end time must not blur what happens early.
    constexpr double most_times_needed = 4;
    const double     spreading = thickness * thickness / layer->diffusivity;
    lag.duration =
      std::clamp(lag.duration, spreading, most_times_needed * spreading);
    lag.duration *= std::min(1., latest / lag.end());

    // The tail must leave much of the latent heat, even if it then makes up for
    // less.
    constexpr double stretch_per_strength = 1.5;
    const double     needed = stretch_per_strength * layer->strength;
    lag.stretch =
      std::max(lag.stretch, std::min(needed, lag.stretch * latest / lag.end()));
    lag.depth = std::min(1., lag.stretch / needed);
    return lag;
  }

  template double
  edge_for(const models::InitialLayer &,
           const Surface<2> &,
           double,
           const Effort &);
  template Lag
  lag_for(const std::optional<models::InitialLayer> &,
          const Surface<2> &,
          const SchemeSettings &,
          const Effort &);
  template double
  edge_for(const models::InitialLayer &,
           const Surface<3> &,
           double,
           const Effort &);
  template Lag
  lag_for(const std::optional<models::InitialLayer> &,
          const Surface<3> &,
          const SchemeSettings &,
          const Effort &);
} // namespace comoving
