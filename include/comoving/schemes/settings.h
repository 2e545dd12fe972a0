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
      classic,
      steady
    };

    static void
    declare_parameters(ParameterHandler &prm);

    SchemeSettings() = default;

    /** Resolves `auto`, and refuses contradictions. */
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
  };
} // namespace comoving
