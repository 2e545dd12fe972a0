#pragma once

#include <comoving/output/summary.h>

#include <string>
#include <vector>

// The text of the CSV and JSON files. Numbers have all their digits, so the
// tables also serve as their own record in a checkpoint.

namespace comoving
{
  /** The header of `statistics.csv`, with the errors that @p row has. */
  std::string
  statistics_header(const Statistics &row);

  std::string
  statistics_line(const Statistics &row);

  std::string
  statistics_csv(const std::vector<Statistics> &history);

  std::vector<Statistics>
  parse_statistics_csv(const std::string &text);

  std::string
  study_csv(const std::vector<StudyRow> &rows);

  std::vector<StudyRow>
  parse_study_csv(const std::string &text);

  std::string
  events_csv(const std::vector<Event> &events);

  std::vector<Event>
  parse_events_csv(const std::string &text);

  /** For the terminal. */
  std::string
  convergence_table(const std::vector<StudyRow> &rows);

  /** When and why a run stopped early. */
  std::string
  stop_message(const Summary &summary);

  std::string
  summary_json(const Summary &summary);
} // namespace comoving
