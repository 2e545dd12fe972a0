#include <comoving/base/format.h>
#include <comoving/report/page.h>
#include <comoving/report/svg.h>

#include <optional>

namespace comoving::report
{
  namespace
  {
    const std::string page_head = R"html(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
  max-width: 1200px; margin: 24px auto; padding: 0 16px; }
h1 { font-size: 24px; margin-bottom: 8px; overflow-wrap: anywhere; }
h2 { font-size: 18px; margin-top: 32px; border-bottom: 1px solid #ddd; }
#status, .warning { padding: 10px 14px; border-left: 4px solid #1a9674; background: #edf8f4;
  white-space: pre-wrap; overflow-wrap: anywhere; }
#status.stopped { border-color: #d7301f; background: #fdf0ee; }
.warning { border-color: #e69500; background: #fff4d6; }
.row { display: flex; flex-wrap: wrap; gap: 20px 32px; align-items: flex-start; }
figure { margin: 0; width: 580px; max-width: 100%; }
svg { max-width: 100%; height: auto; }
figcaption, footer { color: #555; font-size: 14px; }
footer { margin-top: 32px; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 16px; }
th, td { padding: 3px 20px 3px 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid #eee; overflow-wrap: anywhere; }
#controls { display: flex; gap: 10px; align-items: center; }
#controls button { width: 5em; }
#controls input { flex: 1; min-width: 0; }
#controls output { width: 14em; font-variant-numeric: tabular-nums; }
@media print { #controls button, #controls input { display: none; } }
</style>
)html";

    const std::string player_controls = R"html(<div id="controls">
<button type="button">Play</button>
<input type="range" min="0" max="1000" value="1000" aria-label="Time">
<output></output>
</div>
<script>
(() => {
  const frames = [...document.querySelectorAll('#player .frame')];
  const [button, slider, label] = document.getElementById('controls').children;
  let timer = null;

  function show() {
    const gap = frame => Math.abs(frame.dataset.clock - slider.value / slider.max);
    const nearest = frames.reduce((a, b) => gap(b) < gap(a) ? b : a);
    for (const frame of frames)
      frame.setAttribute('display', frame === nearest ? 'inline' : 'none');
    label.textContent = nearest.dataset.label;
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = 'Play';
  }

  function advance() {
    slider.stepUp(8);
    show();
    if (slider.value === slider.max)
      pause();
  }

  button.addEventListener('click', () => {
    if (timer !== null)
      return pause();
    if (slider.value === slider.max)
      slider.value = 0;
    button.textContent = 'Pause';
    timer = setInterval(advance, 40);
  });
  slider.addEventListener('input', () => { pause(); show(); });
  show();
})();
</script>
)html";

    /** In bytes: a few lines for a value, and a screenful for a message. */
    constexpr std::size_t longest_value = 400, longest_message = 4000;

    /** Escapes text, and cuts it short: `Points` alone may have megabytes. */
    std::string
    excerpt(const std::string &plain, std::size_t length = longest_value)
    {
      while (length < plain.size() && (plain[length] & 0xC0) == 0x80)
        ++length;
      return svg::escape(plain.substr(0, length)) +
             (length < plain.size() ? "…" : "");
    }

    std::string
    table_row(const std::vector<std::string> &cells,
              const bool                      is_header = false)
    {
      std::string row = "<tr>";
      for (const std::string &cell : cells)
        row += is_header ? "<th>" + excerpt(cell) + "</th>" :
                           "<td>" + excerpt(cell) + "</td>";
      return row + "</tr>\n";
    }

    std::string
    brief_or_dash(const std::optional<double> &value, const int n_digits)
    {
      return value ? brief(*value, n_digits) : "–";
    }

    std::string
    status_banner(const Summary &summary)
    {
      std::string warnings;
      for (const std::string &warning : summary.warnings)
        warnings += "<p class=\"warning\"><strong>Warning.</strong> " +
                    excerpt(warning, longest_message) + "</p>\n";
      return std::string("<p id=\"status\"") +
             (summary.succeeded() ? "" : " class=\"stopped\"") + "><strong>" +
             (summary.study.empty() ? "Status: " : "Status of the last run: ") +
             to_string(summary.status) + ".</strong> " +
             excerpt(summary.message, longest_message) + "</p>\n" + warnings;
    }

    std::string
    summary_table(const Summary &summary)
    {
      std::string rows;
      const auto  add = [&](const std::string &name, const std::string &value) {
        rows += table_row({name, value});
      };
      if (!summary.history.empty())
        {
          const Statistics &last = summary.history.back();
          add("Time", brief(last.time, 8));
          add("Steps", std::to_string(last.step));
          add("Enclosed area or volume", brief(last.enclosed_volume, 8));
          add("Length or area of the moving boundary",
              brief(last.boundary_measure, 8));
          add("Residual", brief(last.residual));
          add("Quality of the worst cell", brief(last.min_quality, 3));
        }
      if (summary.estimated_error)
        add("Estimated error of the last boundary",
            brief(*summary.estimated_error, 2));
      if (summary.errors.boundary)
        add("Largest boundary error", brief(*summary.errors.boundary));
      if (summary.errors.l2)
        add("Largest L² error", brief(*summary.errors.l2));
      if (summary.errors.h1)
        add("Largest H¹ error", brief(*summary.errors.h1));
      add("Scheme", summary.scheme);
      add("Degree", std::to_string(summary.degree));
      add("Rejected steps", std::to_string(summary.rejected_steps));
      add("Remeshings", std::to_string(summary.remeshings));
      add("Cells", std::to_string(summary.n_cells));
      add("Nodes", std::to_string(summary.n_dofs));
      add("Ranks", std::to_string(summary.n_ranks));
      add("Wall time", brief(summary.wall_seconds) + " s");
      return "<table>\n" + rows + "</table>\n";
    }

    std::string
    study_table(const std::vector<StudyRow> &study)
    {
      std::string rows = table_row({"Level",
                                    "ε",
                                    "h",
                                    "τ",
                                    "Nodes",
                                    "Status",
                                    "Boundary error",
                                    "Order",
                                    "L² error",
                                    "Order",
                                    "H¹ error",
                                    "Order"},
                                   true);
      for (const StudyRow &row : study)
        rows += table_row({std::to_string(row.level),
                           brief_or_dash(row.epsilon, 4),
                           brief(row.mesh_size),
                           brief(row.step_size),
                           std::to_string(row.n_dofs),
                           to_string(row.status),
                           brief_or_dash(row.errors.boundary, 3),
                           brief_or_dash(row.orders.boundary, 3),
                           brief_or_dash(row.errors.l2, 3),
                           brief_or_dash(row.orders.l2, 3),
                           brief_or_dash(row.errors.h1, 3),
                           brief_or_dash(row.orders.h1, 3)});
      return "<table>\n" + rows + "</table>\n";
    }

    std::string
    event_table(const std::vector<Event> &events)
    {
      constexpr std::size_t most_rows = 200;
      std::string rows = table_row({"Time", "Event", "x", "y", "z"}, true);
      for (std::size_t i = 0; i < std::min(events.size(), most_rows); ++i)
        rows += table_row({brief(events[i].time, 6),
                           events[i].kind,
                           brief(events[i].place[0]),
                           brief(events[i].place[1]),
                           brief(events[i].place[2])});
      return "<table id=\"events\">\n" + rows + "</table>\n" +
             (events.size() > most_rows ? "<p>events.csv has the rest.</p>\n" :
                                          "");
    }

    std::string
    gallery(const std::vector<Figure> &figures)
    {
      std::string html = "<div class=\"row\">\n";
      for (const Figure &figure : figures)
        html += "<figure id=\"" + figure.name + "\">\n" + figure.svg +
                "<figcaption>" + svg::escape(figure.caption) + " <a href=\"" +
                figure.name + ".svg\">" + figure.name +
                ".svg</a></figcaption>\n</figure>\n";
      return html + "</div>\n";
    }
  } // namespace

  std::string
  Page::to_html(const Summary &summary) const
  {
    std::string html = page_head + "<title>" + excerpt(title) +
                       "</title>\n</head>\n<body>\n<h1>" + excerpt(title) +
                       "</h1>\n" + status_banner(summary);
    if (!summary.study.empty())
      html += "<h2>Convergence study</h2>\n" + study_table(summary.study) +
              gallery(study) + "<h2>The last run</h2>\n";

    html += "<div class=\"row\">\n";
    if (!animation.empty())
      html += "<figure id=\"player\">\n" + animation + player_controls +
              "</figure>\n";
    html += summary_table(summary) + "</div>\n<h2>Mesh and boundary</h2>\n" +
            gallery(shapes);
    if (!summary.events.empty())
      html += "<h2>Changes of topology</h2>\n" + event_table(summary.events);
    if (!histories.empty())
      html += "<h2>Histories</h2>\n" + gallery(histories);

    html += "<h2>Parameters that differ from their defaults</h2>\n<table>\n";
    for (const auto &[path, value] : parameters)
      html += table_row({path, value});
    return html + "</table>\n<footer>Written by Comoving " COMOVING_VERSION
                  ".</footer>\n</body>\n</html>\n";
  }
} // namespace comoving::report
