#include <comoving/schemes/settings.h>

#include <algorithm>
#include <limits>

namespace comoving
{
  namespace
  {
    /** Of fewer steps, the last one, which the end time cuts off, is much of
     * the run. */
    constexpr double few_steps = 4;
  } // namespace

  const SchemeRules &
  automatic_scheme(const bool is_delicate)
  {
    return is_delicate ? multistep_rules() : extrapolated_rules();
  }

  std::vector<const SchemeRules *>
  all_schemes()
  {
    return {&extrapolated_rules(),
            &multistep_rules(),
            &classic_rules(),
            &steady_rules()};
  }

  unsigned int
  SchemeRules::best_order(const SchemeSettings &settings,
                          const double /*strictness*/,
                          const bool /*chosen_degree*/) const
  {
    return settings.order;
  }

  SchemeRules::Caution
  SchemeRules::on_unstable_front() const
  {
    return {std::numeric_limits<double>::infinity(), 1};
  }

  double
  SchemeRules::loosening(const SchemeSettings & /*settings*/,
                         const bool /*is_unstable*/) const
  {
    // Enough to show an error, and too little to lose a pattern that grows.
    constexpr double usual_loosening = 6;
    return usual_loosening;
  }

  void
  SchemeRules::coarsen_fixed_steps(SchemeSettings &settings) const
  {
    Assert(settings.step_size, ExcMessage("The steps are not fixed."));
    // Doubling would multiply the error of a high order by far too much.
    constexpr double factor_at_high_order = 1.6;
    if (has_few_steps(settings))
      settings.step_size =
        std::min(*settings.step_size, settings.end_time) / few_steps;
    else
      *settings.step_size *= settings.order > 2 ? factor_at_high_order : 2;
  }

  bool
  SchemeRules::has_few_steps(const SchemeSettings &settings)
  {
    return few_steps * *settings.step_size > settings.end_time;
  }

  void
  SchemeRules::read_times(const Section &root, SchemeSettings &settings)
  {
    const Section section = root.subsection("Time stepping");
    settings.end_time     = section.number("End time");
    settings.step_size    = section.number_or_auto("Step size");

    // Nobody would wait for more steps, so the units must be wrong.
    constexpr double shortest_share = 1e-9;
    if (settings.step_size && !settings.maximum_steps &&
        *settings.step_size < shortest_share * settings.end_time)
      throw section.error("Step size",
                          "it would take more than 10^9 steps to reach End "
                          "time. Use a larger one.");
  }

  void
  SchemeRules::read_times_and_order(const Section     &root,
                                    SchemeSettings    &settings,
                                    const unsigned int usual_order)
  {
    read_times(root, settings);
    const Section section     = root.subsection("Time stepping");
    const auto    named_order = section.integer_or_auto("Order");
    settings.order            = named_order.value_or(usual_order);
    settings.may_choose_order = !named_order;
    settings.may_choose_scheme =
      section.text("Scheme") == "auto" && !named_order;
    if (settings.order == 1 && !settings.step_size)
      throw section.error(
        "Order",
        "order 1 has no error estimate, so it cannot serve Step size = auto. "
        "Give a Step size, or an Order of 2 or more.");
  }
} // namespace comoving
