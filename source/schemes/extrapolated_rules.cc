#include <comoving/schemes/extrapolated.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    class ExtrapolatedRules : public RulesOf<ExtrapolatedScheme>
    {
    public:
      ExtrapolatedRules()
        : RulesOf({"extrapolated"})
      {}

      void
      read(const Section &root, SchemeSettings &settings) const override
      {
        read_times_and_order(
          root, settings, std::min(settings.degree + 1, max_order));
      }

      unsigned int
      solves_per_step(const SchemeSettings &settings) const override
      {
        return settings.order * (settings.order + 1) / 2;
      }

      unsigned int
      best_order(const SchemeSettings &settings,
                 const double          strictness,
                 const bool            chosen_degree) const override
      {
        // With so many solves, an order more pays only for more than a digit,
        // however high the degree, and an order less for two. Fixed steps
        // cannot make up for a lower one.
        const double   orders_per_digit = strictness < 1 ? 0.7 : 0.45;
        constexpr long usual_order      = 4;
        if (!chosen_degree)
          return settings.order;
        const long order =
          std::lround(usual_order - orders_per_digit * std::log10(strictness));
        return std::clamp<long>(
          order, settings.step_size ? usual_order : usual_order - 1, max_order);
      }

      Caution
      on_unstable_front() const override
      {
        // A substep is a Kth as long as a step, but damps what ought to grow.
        constexpr double growth_per_step = 0.2, tolerance_divisor = 10;
        return {growth_per_step, tolerance_divisor};
      }

      double
      loosening(const SchemeSettings &settings,
                const bool            is_unstable) const override
      {
        // Twice the step at the usual order.
        constexpr double at_high_order = 16;
        return settings.order > 2 && !is_unstable ?
                 at_high_order :
                 SchemeRules::loosening(settings, is_unstable);
      }

      void
      coarsen_fixed_steps(SchemeSettings &settings) const override
      {
        // A lower order saves more solves than longer steps would.
        if (settings.order > (has_few_steps(settings) ? 1 : 3))
          --settings.order;
        else
          SchemeRules::coarsen_fixed_steps(settings);
      }
    };
  } // namespace

  const SchemeRules &
  extrapolated_rules()
  {
    static const ExtrapolatedRules rules;
    return rules;
  }
} // namespace comoving
