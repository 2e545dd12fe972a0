#pragma once

#include <comoving/output/summary.h>
#include <comoving/report/figure.h>
#include <comoving/report/film_pictures.h>

#include <vector>

namespace comoving::report
{
  /** The residual, volume, step size, quality and errors over the run. */
  std::vector<Figure>
  draw_histories(const std::vector<Statistics> &history,
                 int                            dimension,
                 Clock                          clock);

  /**
   * Each known error against the step size, the mesh size and ε, as far as
   * the study varies them.
   */
  std::vector<Figure>
  draw_study(const std::vector<StudyRow> &rows);
} // namespace comoving::report
