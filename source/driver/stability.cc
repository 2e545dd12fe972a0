#include <comoving/driver/stability.h>

namespace comoving
{
  bool
  is_significant_growth(const double rate, const double duration)
  {
    // Errors that grow less than some fivefold are within the defaults' margin.
    constexpr double harmless_exponent = 1.5;
    return rate * duration > harmless_exponent;
  }

  template <int dim>
  Instability
  instability_at(Discretization<dim> &discretization, const double time)
  {
    // Growth rates need no more digits.
    constexpr double accuracy = 1e-3;
    const double     rough    = accuracy * discretization.evaluation.speed;
    // As at the start, so that layers which will not last do not count.
    discretization.scheme->hold_field(discretization.evaluation.history.fields,
                                      0);
    return {discretization.mesh->plane_boundary(),
            discretization.model->motion(time, rough).ripples,
            0};
  }

  template <int dim>
  std::optional<Instability>
  instability_ahead(Discretization<dim> &start, const double end_time)
  {
    Instability worst     = start.evaluation.instability;
    double      mean_rate = worst.fastest_growth;
    if (!worst.wave_lengths.empty() &&
        !start.model->time_dependent_parameter().empty())
      {
        // Each costs a solve. A pulse that they miss is met on the way.
        constexpr int n_looks = 8;
        mean_rate             = 0;
        for (int look = 0; look < n_looks; ++look)
          try
            {
              const Instability found =
                instability_at(start, (look + 0.5) / n_looks * end_time);
              mean_rate += found.fastest_growth / n_looks;
              if (found.fastest_growth > worst.fastest_growth)
                worst = found;
            }
          catch (const Failure &)
            {
              // Later data need not be valid on the first shape.
              continue;
            }
      }
    if (!is_significant_growth(mean_rate, end_time))
      return {};
    return worst;
  }

  std::string
  warning_about(const Instability &instability)
  {
    if (instability.is_ill_posed)
      return "The problem is ill-posed: the moving boundary is drawn into the "
             "domain, as by suction, by a fluid's weight or by an undercooled "
             "melt, and without surface tension the shortest ripples grow "
             "fastest. No mesh resolves that, and a finer one may do worse. "
             "Set a Surface tension.";
    if (instability.is_too_fine)
      return "The ripples that grow fastest are too many to mesh, so the "
             "pattern will follow the mesh. Raise the Surface tension, or slow "
             "the flow.";
    return {};
  }

  template Instability
  instability_at(Discretization<2> &, double);
  template Instability
  instability_at(Discretization<3> &, double);
  template std::optional<Instability>
  instability_ahead(Discretization<2> &, double);
  template std::optional<Instability>
  instability_ahead(Discretization<3> &, double);
} // namespace comoving
