#include <comoving/base/format.h>
#include <comoving/input/text_file.h>
#include <comoving/output/tables.h>

#include <deal.II/base/exceptions.h>
#include <deal.II/base/table_handler.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/split.hpp>

#include <cmath>
#include <sstream>

namespace comoving
{
  namespace
  {
    /** The suffix of each error's columns and keys. */
    const std::pair<std::string, std::optional<double> Errors::*>
      error_names[] = {{"_boundary", &Errors::boundary},
                       {"_l2", &Errors::l2},
                       {"_h1", &Errors::h1}};

    const std::pair<std::string, double Statistics::*> statistics_columns[] = {
      {"time", &Statistics::time},
      {"step_size", &Statistics::step_size},
      {"enclosed_volume", &Statistics::enclosed_volume},
      {"boundary_measure", &Statistics::boundary_measure},
      {"residual", &Statistics::residual},
      {"min_quality", &Statistics::min_quality}};

    std::string
    csv_field(const std::optional<double> &value)
    {
      return value ? all_digits(*value) : "";
    }

    struct CsvRow
    {
      std::optional<double>
      number(const std::string &column) const
      {
        const auto field = fields.find(column);
        if (field == fields.end() || field->second.empty())
          return {};
        return std::strtod(field->second.c_str(), nullptr);
      }

      std::map<std::string, std::string> fields;
    };

    void
    for_each_csv_row(const std::string                         &text,
                     const std::function<void(const CsvRow &)> &use)
    {
      std::istringstream       stream(text);
      std::vector<std::string> columns;
      std::vector<std::string> fields;
      for (std::string line; std::getline(stream, line);)
        {
          boost::split(fields, line, boost::is_any_of(","));
          if (columns.empty())
            {
              columns = fields;
              continue;
            }
          CsvRow row;
          for (std::size_t i = 0; i < std::min(columns.size(), fields.size());
               ++i)
            row.fields[columns[i]] = fields[i];
          use(row);
        }
    }

    std::string
    json_string(const std::string &text)
    {
      std::string quoted = "\"";
      for (const char character : as_utf8(text))
        if (character == '"' || character == '\\')
          quoted += {'\\', character};
        else
          quoted +=
            static_cast<unsigned char>(character) < ' ' ? ' ' : character;
      return quoted + "\"";
    }
  } // namespace

  std::string
  statistics_header(const Statistics &row)
  {
    std::string line = "step";
    for (const auto &column : statistics_columns)
      line += "," + column.first;
    for (const auto &[suffix, error] : error_names)
      if (row.errors.*error)
        line += ",error" + suffix;
    return line + ",domain_volume\n";
  }

  std::string
  statistics_line(const Statistics &row)
  {
    std::string line = std::to_string(row.step);
    for (const auto &column : statistics_columns)
      line += "," + all_digits(row.*column.second);
    for (const auto &name : error_names)
      if (row.errors.*name.second)
        line += "," + csv_field(row.errors.*name.second);
    return line + "," + all_digits(row.domain_volume) + "\n";
  }

  std::string
  statistics_csv(const std::vector<Statistics> &history)
  {
    Assert(!history.empty(), ExcEmptyObject());
    std::string text = statistics_header(history.front());
    for (const Statistics &row : history)
      text += statistics_line(row);
    return text;
  }

  std::vector<Statistics>
  parse_statistics_csv(const std::string &text)
  {
    std::vector<Statistics> history;
    for_each_csv_row(text, [&](const CsvRow &fields) {
      Statistics &row = history.emplace_back();
      row.step        = fields.number("step").value_or(0);
      for (const auto &[name, member] : statistics_columns)
        row.*member = fields.number(name).value_or(0);
      row.domain_volume = fields.number("domain_volume").value_or(0);
      for (const auto &[suffix, error] : error_names)
        row.errors.*error = fields.number("error" + suffix);
    });
    return history;
  }

  std::string
  study_csv(const std::vector<StudyRow> &rows)
  {
    std::ostringstream text;
    text << "level,epsilon,mesh_size,step_size,n_dofs,status";
    for (const auto &name : error_names)
      text << ",error" << name.first << ",order" << name.first;
    text << '\n';

    for (const StudyRow &row : rows)
      {
        text << row.level << ',' << csv_field(row.epsilon) << ','
             << all_digits(row.mesh_size) << ',' << all_digits(row.step_size)
             << ',' << row.n_dofs << ',' << to_string(row.status);
        for (const auto &name : error_names)
          text << ',' << csv_field(row.errors.*name.second) << ','
               << csv_field(row.orders.*name.second);
        text << '\n';
      }
    return text.str();
  }

  std::vector<StudyRow>
  parse_study_csv(const std::string &text)
  {
    std::vector<StudyRow> rows;
    for_each_csv_row(text, [&](const CsvRow &fields) {
      StudyRow &row = rows.emplace_back();
      row.level     = fields.number("level").value_or(0);
      row.epsilon   = fields.number("epsilon");
      row.mesh_size = fields.number("mesh_size").value_or(0);
      row.step_size = fields.number("step_size").value_or(0);
      row.n_dofs    = fields.number("n_dofs").value_or(0);
      for (int status = 0; status <= int(Status::interrupted); ++status)
        if (to_string(Status(status)) == fields.fields.at("status"))
          row.status = Status(status);
      for (const auto &[suffix, error] : error_names)
        {
          row.errors.*error = fields.number("error" + suffix);
          row.orders.*error = fields.number("order" + suffix);
        }
    });
    return rows;
  }

  std::string
  events_csv(const std::vector<Event> &events)
  {
    std::string text = "time,kind,x,y,z\n";
    for (const Event &event : events)
      {
        text += all_digits(event.time) + "," + event.kind;
        for (const double coordinate : event.place)
          text += "," + all_digits(coordinate);
        text += '\n';
      }
    return text;
  }

  std::vector<Event>
  parse_events_csv(const std::string &text)
  {
    std::vector<Event> events;
    for_each_csv_row(text, [&](const CsvRow &row) {
      const auto number = [&](const char *column) {
        return row.number(column).value_or(0);
      };
      events.push_back({number("time"),
                        row.fields.at("kind"),
                        {{number("x"), number("y"), number("z")}}});
    });
    return events;
  }

  std::string
  convergence_table(const std::vector<StudyRow> &rows)
  {
    const auto cell = [](const char                  *format,
                         const std::optional<double> &value) -> std::string {
      char text[32] = "-";
      if (value)
        std::snprintf(text, sizeof(text), format, *value);
      return text;
    };

    TableHandler table;
    for (const StudyRow &row : rows)
      {
        table.add_value("level", row.level);
        if (row.epsilon)
          table.add_value("epsilon", brief(*row.epsilon));
        table.add_value("mesh size", brief(row.mesh_size));
        table.add_value("step size", brief(row.step_size));
        table.add_value("nodes", std::to_string(row.n_dofs));
        table.add_value("status", to_string(row.status));
        for (const auto &name : error_names)
          if (std::any_of(rows.begin(), rows.end(), [&](const StudyRow &other) {
                return (other.errors.*name.second).has_value();
              }))
            {
              table.add_value("error" + name.first,
                              cell("%.2e", row.errors.*name.second));
              table.add_value("order" + name.first,
                              cell("%.2f", row.orders.*name.second));
            }
      }

    std::ostringstream text;
    table.write_text(text, TableHandler::org_mode_table);
    return text.str();
  }

  std::string
  stop_message(const Summary &summary)
  {
    Assert(!summary.history.empty(), ExcEmptyObject());
    if (summary.status == Status::inaccurate)
      return "The run came to its end (inaccurate). " + summary.message;
    const Statistics &last = summary.history.back();
    const std::string time = summary.status == Status::not_converged ?
                               "" :
                               ", at t = " + brief(last.time, 7);
    return "Stopped after step " + std::to_string(last.step) + time + " (" +
           to_string(summary.status) + "). " + summary.message;
  }

  std::string
  summary_json(const Summary &summary)
  {
    Assert(!summary.history.empty(), ExcEmptyObject());
    std::string text =
      "{\n  \"status\": " + json_string(to_string(summary.status));
    const auto add = [&](const std::string &key, const double value) {
      text += ",\n  " + json_string(key) + ": " +
              (std::isfinite(value) ? all_digits(value) : "null");
    };

    if (!summary.message.empty())
      text += ",\n  \"message\": " + json_string(summary.message);
    const Statistics &last = summary.history.back();
    add("time", last.time);
    add("steps", last.step);
    add("rejected_steps", summary.rejected_steps);
    add("remeshings", summary.remeshings);
    add("n_cells", summary.n_cells);
    add("n_dofs", summary.n_dofs);
    add("n_ranks", summary.n_ranks);
    add("enclosed_volume", last.enclosed_volume);
    add("boundary_measure", last.boundary_measure);
    add("residual", last.residual);
    add("min_quality", last.min_quality);
    for (const auto &[suffix, error] : error_names)
      if (summary.errors.*error)
        add("error" + suffix, *(summary.errors.*error));
    add("wall_seconds", summary.wall_seconds);
    add("seconds_per_step", summary.seconds_per_step);
    for (const auto &[key, value] : summary.costs)
      add(key, value);
    text += ",\n  \"scheme\": " + json_string(summary.scheme);
    add("degree", summary.degree);
    add("domain_volume", last.domain_volume);
    add("n_components", summary.n_components);
    if (summary.estimated_error)
      add("estimated_error", *summary.estimated_error);
    if (!summary.warnings.empty())
      text +=
        ",\n  \"warning\": " + json_string(boost::join(summary.warnings, " "));
    return text + "\n}\n";
  }
} // namespace comoving
