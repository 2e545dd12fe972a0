#pragma once

#include <comoving/input/section.h>

#include <optional>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving
{
  /** The subsections `Discretization` and `Time stepping`. */
  struct SchemeSettings
  {
    enum class Name
    {
      extrapolated,
      multistep,
      classic,
      steady
    };

    static void
    declare_parameters(ParameterHandler &prm);

    SchemeSettings() = default;

    /** Whether the scheme can end its steps at given times. */
    bool
    can_land() const
    {
      return name == Name::extrapolated || name == Name::multistep;
    }

    unsigned int
    solves_per_step() const
    {
      return name == Name::extrapolated ? order * (order + 1) / 2 : 1;
    }

    /** Refuses contradictions. `auto` gets the values for a stable front on a
     * given mesh. */
    explicit SchemeSettings(const Section &root, int dimension);

    Name         name   = Name::extrapolated;
    unsigned int degree = 1;
    unsigned int order  = 1;

    /** Infinite for `steady`. */
    double end_time = 1;

    /** Empty if the scheme chooses. */
    std::optional<double> step_size;

    double              tolerance = 1e-5;
    double              epsilon   = 0;
    std::optional<long> maximum_steps;

    /** The longest adaptive step over the end time, if the data depend on t:
     * they may do nothing for a while, and then act. `multistep` always keeps
     * to a quarter of it. */
    double longest_share = 0.25;

    /** What the parameters leave for the run to choose. */
    bool may_choose_scheme    = false;
    bool may_choose_degree    = false;
    bool may_choose_order     = false;
    bool may_choose_tolerance = false;
  };

  /** As the parameter `Scheme` spells it. */
  std::string
  to_string(SchemeSettings::Name name);

  /** The highest order of `extrapolated`. */
  constexpr unsigned int max_order = 8;

  /** Above this order, `multistep` is stable only for short steps on fine
   * meshes. */
  constexpr unsigned int usual_multistep_order = 4;
} // namespace comoving
