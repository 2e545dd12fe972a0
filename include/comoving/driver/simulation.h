#pragma once

#include <comoving/input/parameter_source.h>
#include <comoving/output/state.h>
#include <comoving/output/summary.h>

#include <functional>
#include <memory>

namespace comoving
{
  /** What to do about results that the output directory already holds. */
  enum class Start
  {
    /** Replace them, unless their run was interrupted. */
    fresh,
    overwrite,
    resume
  };

  /**
   * All that the program does with a parameter file: a run, or the runs of a
   * study. All functions are collective, and MPI must have been started.
   */
  template <int dim>
  class Simulation
  {
  public:
    /** Reads the parameters, with `Dimension = dim` unless they set it. Throws
     * InputError. */
    Simulation(const ParameterSource &source,
               MPI_Comm               communicator,
               Start                  start = Start::fresh);
    ~Simulation();

    /** Calls @p callback at the start of each run and after each accepted step.
     */
    void
    on_step(std::function<void(const State<dim> &)> callback);

    /** Validates all that run() would, and draws the mesh. Throws InputError.
     */
    void
    check();

    /**
     * Throws InputError, with earlier results untouched, if it cannot start.
     * A run that stops early says so in the Summary, which for a study is
     * that of its last run.
     */
    Summary
    run();

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
