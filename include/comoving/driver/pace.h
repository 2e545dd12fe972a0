#pragma once

#include <comoving/base/errors.h>
#include <comoving/output/summary.h>

#include <vector>

namespace comoving
{
  /** Throws a Failure if the steps and the volume have stopped changing, and
   * the steps are so short that nobody would wait for @p end_time. */
  void
  refuse_to_crawl(const std::vector<Statistics> &history, double end_time);

  /** Whether the speed is so far below its mean that the errors of the steps
   * decide its sign. */
  bool
  has_come_to_rest(const std::vector<Statistics> &history, double tolerance);

  /** Why `steady` has found no shape in the steps that it may take. More steps
   * are advised only while the residual falls. */
  Failure
  ending_of_search(const std::vector<Statistics> &history);
} // namespace comoving
