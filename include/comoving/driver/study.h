#pragma once

#include <comoving/driver/run_settings.h>
#include <comoving/output/summary.h>

namespace comoving
{
  /** The runs to be made, all levels for each epsilon in turn, and their
   * results. */
  class Study
  {
  public:
    Study(const SchemeSettings &scheme, const RunSettings &run);

    bool
    is_complete() const;

    /** Whether the next run completes it. */
    bool
    is_last() const;

    unsigned int
    next_level() const;

    SchemeSettings
    next_settings() const;

    std::string
    next_title() const;

    /** Takes the result of the next run; @p mesh_size is that of level 0. */
    void
    add_row(const Summary &summary, double mesh_size);

    std::vector<StudyRow> rows;

  private:
    std::size_t
    n_runs() const;

    const SchemeSettings &scheme;
    const RunSettings    &run;
  };
} // namespace comoving
