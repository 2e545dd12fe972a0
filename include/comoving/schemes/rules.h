#pragma once

#include <comoving/input/section.h>

#include <memory>
#include <string>
#include <vector>

namespace comoving
{
  struct SchemeSettings;
  template <int dim>
  class Scheme;
  template <int dim>
  struct SchemeContext;

  /**
   * All that the rest of the program knows of a scheme before there is a mesh.
   * Each scheme defines its own, so no other code asks for one by name.
   */
  class SchemeRules
  {
  public:
    struct Traits
    {
      /** As the parameter `Scheme` spells it. */
      std::string name;
      /** If not, it looks for a shape at rest. */
      bool has_time = true;
      /** Whether it has an order in time, and can end its steps where asked. */
      bool can_land = true;
      /** Whether it has the parameter `Epsilon`. */
      bool has_epsilon = false;
      /**
       * If not, it takes its degree, mesh and quadrature as they are given, and
       * makes no estimate unasked.
       */
      bool controls_error = true;
      /** Whether the moving boundary may end on a wall or on the axis, or lie
       * between two phases. */
      bool can_slide = true;

      /** What to try if a step of a given size fails. */
      std::string advice_on_fixed_steps = "Try Step size = auto.";
      /** How to lower the error, unless the scheme controls it. */
      std::string advice_on_error = {};
    };

    explicit SchemeRules(Traits traits)
      : traits(std::move(traits))
    {}

    virtual ~SchemeRules() = default;

    /** Reads its own entries of `Time stepping`. Throws InputError. */
    virtual void
    read(const Section &root, SchemeSettings &settings) const = 0;

    /** Throws InputError if the scheme cannot serve the model. */
    virtual std::unique_ptr<Scheme<2>>
    create(const SchemeContext<2> &context) const = 0;

    virtual std::unique_ptr<Scheme<3>>
    create(const SchemeContext<3> &context) const = 0;

    virtual unsigned int
    solves_per_step(const SchemeSettings & /*settings*/) const
    {
      return 1;
    }

    /**
     * The order for `Order = auto`, if the tolerance is @p strictness times the
     * usual one, and the run has perhaps @p chosen_degree for it.
     */
    virtual unsigned int
    best_order(const SchemeSettings &settings,
               double                strictness,
               bool                  chosen_degree) const;

    /** What a scheme needs on an unstable front, at the usual tolerance. */
    struct Caution
    {
      /** The most that the fastest growth rate times the step size may be. */
      double growth_per_step;
      double tolerance_divisor;

      /** One that errs less there than best_order(), in fewer steps. */
      std::optional<unsigned int> order = {};
    };

    virtual Caution
    on_unstable_front() const;

    /** What multiplies the tolerance for steps up to twice as long. */
    virtual double
    loosening(const SchemeSettings &settings, bool is_unstable) const;

    /** Gives fixed steps several times their error. */
    virtual void
    coarsen_fixed_steps(SchemeSettings &settings) const;

    const Traits traits;

  protected:
    /** Reads `End time` and `Step size`. */
    static void
    read_times(const Section &root, SchemeSettings &settings);

    /** Reads those and `Order`, for which `auto` means @p usual_order. */
    static void
    read_times_and_order(const Section  &root,
                         SchemeSettings &settings,
                         unsigned int    usual_order);

    /** Whether the end time cuts off the steps after so few that longer ones
     * would be much the same. */
    static bool
    has_few_steps(const SchemeSettings &settings);
  };

  /** The rules of the class template @p Implementation, but for read(). */
  template <template <int> class Implementation>
  class RulesOf : public SchemeRules
  {
  public:
    using SchemeRules::SchemeRules;

    std::unique_ptr<Scheme<2>>
    create(const SchemeContext<2> &context) const override
    {
      return std::make_unique<Implementation<2>>(context);
    }

    std::unique_ptr<Scheme<3>>
    create(const SchemeContext<3> &context) const override
    {
      return std::make_unique<Implementation<3>>(context);
    }
  };

  /** @name Each is defined beside its scheme. */
  ///@{
  const SchemeRules &
  extrapolated_rules();
  const SchemeRules &
  multistep_rules();
  const SchemeRules &
  classic_rules();
  const SchemeRules &
  steady_rules();
  ///@}

  /** What `Scheme = auto` means, on a front that is unstable or needs the
   * Corrector, and on others. */
  const SchemeRules &
  automatic_scheme(bool is_delicate);

  /** Every choice for `Scheme`. */
  std::vector<const SchemeRules *>
  all_schemes();
} // namespace comoving
