#pragma once

#include <comoving/output/log.h>
#include <comoving/schemes/settings.h>

#include <vector>

namespace comoving
{
  /** The subsections `Error control`, `Remeshing`, `Study`, `Output` and
   * `Checkpoint`. */
  struct RunSettings
  {
    RunSettings(const Section &root, const SchemeSettings &scheme);

    bool
    is_study() const
    {
      return n_levels > 1 || !epsilons.empty();
    }

    /** Empty for `auto`. */
    std::optional<bool>   estimate;
    std::optional<double> aim;

    std::optional<double> accuracy;

    bool remeshing;
    bool changes_topology;

    unsigned int        n_levels;
    double              step_factor = 1;
    std::vector<double> epsilons;

    std::filesystem::path directory;
    Log::Verbosity        verbosity;

    /** Empty for `auto`. */
    std::optional<double> snapshot_interval;

    double checkpoint_seconds;
    long   checkpoint_steps;
  };

  /** Declares every parameter, those of the plugins included. */
  void
  declare_all_parameters(ParameterHandler &prm, int dimension);
} // namespace comoving
