#pragma once

#include <comoving/input/section.h>

#include <cstdint>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving
{
  /** What one kind of linear solve has cost so far. */
  struct SolverWork
  {
    std::uint64_t n_solves     = 0;
    std::uint64_t n_iterations = 0;
    std::uint64_t n_setups     = 0;
  };

  /** The subsection `Linear solver`, and the work of the solvers that it
   * controls. */
  struct SolverControls
  {
    enum class Method
    {
      automatic,
      direct,
      multigrid
    };

    static void
    declare_parameters(ParameterHandler &prm);

    SolverControls() = default;
    explicit SolverControls(const Section &root);

    Method     method = Method::automatic;
    SolverWork state;
    SolverWork extension;

    /** The relative accuracy of the loads of the user's data. With 0, they get
     * the plain Gauss rule. */
    double data_tolerance = 0;

    /** Says which data first missed that accuracy; the same on all ranks. */
    std::string data_warning;
  };

  /**
   * A solve ends when its error, in the energy norm, is below the absolute
   * value or below that fraction of the solution's norm.
   */
  struct SolverTolerance
  {
    double absolute = 0;
    /** By default, as near to round-off as an iteration gets. */
    double relative = 1e-13;
  };

  /** The relative tolerance of `classic`, at which any numbers of ranks agree
   * to 10^-7. */
  constexpr double classic_solver_tolerance = 1e-8;
} // namespace comoving
