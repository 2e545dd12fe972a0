#pragma once

#include <comoving/driver/run_settings.h>
#include <comoving/geometry/geometry.h>

#include <functional>

namespace dealii
{
  class TimerOutput;
}

namespace comoving
{
  /** What the runs of a study share. */
  template <int dim>
  struct Services
  {
    Section              root;
    const RunSettings   &settings;
    const Geometry<dim> &geometry;
    OutputDirectory     &directory;
    Log                 &log;
    TimerOutput         &timer;
    MPI_Comm             communicator;

    /** False for the runs that only serve to check another. */
    bool counts = true;
  };

  /** Hands a number that a checkpoint keeps, by its name, to a reader or a
   * writer. */
  using NumberVisitor = std::function<void(const char *, double &)>;

  template <typename Whole>
  void
  visit_whole_number(const NumberVisitor &visit,
                     const char          *name,
                     Whole               &number)
  {
    double value = number;
    visit(name, value);
    number = static_cast<Whole>(value);
  }
} // namespace comoving
