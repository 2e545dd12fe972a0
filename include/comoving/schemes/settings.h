#pragma once

#include <comoving/input/section.h>
#include <comoving/schemes/lag.h>
#include <comoving/schemes/rules.h>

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
    static void
    declare_parameters(ParameterHandler &prm);

    SchemeSettings() = default;

    const SchemeRules::Traits &
    traits() const
    {
      return rules->traits;
    }

    /** Refuses contradictions. `auto` gets the values for a stable front on a
     * given mesh. */
    explicit SchemeSettings(const Section &root, int dimension);

    const SchemeRules *rules  = &automatic_scheme(false);
    unsigned int       degree = 1;
    unsigned int       order  = 1;

    /** Infinite for `steady`. */
    double end_time = 1;

    /** Empty if the scheme chooses. */
    std::optional<double> step_size;

    double              tolerance = 1e-5;
    double              epsilon   = 0;
    std::optional<long> maximum_steps;

    /** The longest adaptive step over the end time. `multistep` keeps to a
     * quarter of it. */
    double longest_share = 0.25;

    Lag lag;

    /** See Remeshing/Topology changes. */
    bool changes_topology = false;

    /** What the parameters leave for the run to choose. */
    bool may_choose_scheme    = false;
    bool may_choose_degree    = false;
    bool may_choose_order     = false;
    bool may_choose_tolerance = false;
  };

  /** The degree that `auto` sizes and the usual grading were made for. */
  constexpr int
  plain_degree(const int dim)
  {
    return dim == 2 ? 3 : 2;
  }

  /** The highest order of any scheme. */
  constexpr unsigned int max_order = 8;
} // namespace comoving
