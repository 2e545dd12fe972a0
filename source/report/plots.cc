#include <comoving/base/format.h>
#include <comoving/report/line_plot.h>
#include <comoving/report/plots.h>
#include <comoving/report/svg.h>

#include <functional>
#include <map>

namespace comoving::report
{
  namespace
  {
    struct Norm
    {
      std::optional<double> Errors::*error;
      std::string                    file, name;
    };

    const Norm plotted_norms[] = {
      {&Errors::boundary, "boundary", "boundary error"},
      {&Errors::l2, "l2", "L² error"},
      {&Errors::h1, "h1", "H¹ error"}};

    /** A quantity that a study varies. */
    struct Variable
    {
      std::string                             file, name, symbol;
      std::function<double(const StudyRow &)> value;
    };

    /** A line for each ε, or for each level if ε is the variable. */
    LinePlot
    plot_errors(const std::vector<StudyRow> &rows,
                const Norm                  &norm,
                const Variable              &variable)
    {
      const bool by_level = variable.file == "epsilon";
      std::map<double, std::vector<Point<2>>, std::greater<>> lines;
      for (const StudyRow &row : rows)
        if (const std::optional<double> &error = row.errors.*norm.error)
          lines[by_level ? -1. * row.level : row.epsilon.value_or(0)]
            .emplace_back(variable.value(row), *error);

      LinePlot plot({variable.name + ' ' + svg::italic(variable.symbol), true},
                    {norm.name, true});
      for (const auto &[key, points] : lines)
        plot.add_series(points,
                        by_level ? "level " + brief(std::abs(key)) :
                        key > 0  ? svg::italic("ε") + " = " + brief(key) :
                                   "");
      plot.add_reference_slopes();
      return plot;
    }
  } // namespace

  std::vector<Figure>
  draw_histories(const std::vector<Statistics> &history,
                 const int                      dimension,
                 const Clock                    clock)
  {
    Assert(dimension == 2 || dimension == 3, ExcImpossibleInDim(dimension));
    const LinePlot::Scale abscissa = clock == Clock::time ?
                                       LinePlot::Scale{svg::italic("t")} :
                                       LinePlot::Scale{"step", false, true};
    const auto            column   = [&](const auto &value) {
      std::vector<Point<2>> points;
      points.reserve(history.size());
      for (const Statistics &row : history)
        points.emplace_back(clock == Clock::time ? row.time : row.step,
                            std::invoke(value, row));
      return points;
    };

    std::vector<Figure> figures;
    const auto          add = [&](const std::string &name,
                         double Statistics::*value,
                         LinePlot::Scale     ordinate,
                         const std::string  &caption) {
      // Only values of several sizes need logarithms.
      constexpr double several_sizes = 20;

      Range sizes;
      for (const Statistics &row : history)
        if (row.*value > 0)
          sizes.include(row.*value);
      std::vector<Point<2>> points = column(value);
      if (value == &Statistics::step_size && !points.empty())
        points.erase(points.begin()); // the start is no step

      ordinate.is_logarithmic &= sizes.upper > several_sizes * sizes.lower;

      LinePlot plot(abscissa, ordinate);
      plot.add_series(points);
      figures.push_back({name, caption, plot.to_svg()});
    };

    const std::string volume = dimension == 2 ? "area" : "volume";
    add("residual",
        &Statistics::residual,
        {"residual", true},
        "The residual: the L² norm of the moving boundary's normal velocity.");
    add("volume",
        &Statistics::enclosed_volume,
        {volume},
        "The " + volume + " inside the moving boundary.");
    add("step-size",
        &Statistics::step_size,
        {"step size", true},
        "The step size.");
    add("quality",
        &Statistics::min_quality,
        {"quality"},
        std::string("The quality of the worst cell: 1 for a ") +
          (dimension == 2 ? "square" : "cube") + ", and 0 when degenerate.");

    LinePlot errors(abscissa, {"error", true});
    for (const Norm &norm : plotted_norms)
      errors.add_series(column([&](const Statistics &row) {
                          return (row.errors.*norm.error).value_or(0);
                        }),
                        norm.name);
    if (!errors.is_empty())
      figures.push_back(
        {"errors", "The errors against the exact solution.", errors.to_svg()});
    return figures;
  }

  std::vector<Figure>
  draw_study(const std::vector<StudyRow> &rows)
  {
    const Variable variables[] = {
      {"step-size", "step size", "τ", &StudyRow::step_size},
      {"mesh-size", "mesh size", "h", &StudyRow::mesh_size},
      {"epsilon", "Robin parameter", "ε", [](const StudyRow &row) {
         return row.epsilon.value_or(0);
       }}};

    std::vector<Figure> figures;
    for (const Variable &variable : variables)
      {
        Range values;
        for (const StudyRow &row : rows)
          values.include(variable.value(row));
        if (!values.varies())
          continue;
        for (const Norm &norm : plotted_norms)
          if (const LinePlot plot = plot_errors(rows, norm, variable);
              !plot.is_empty())
            figures.push_back({"study-" + norm.file + '-' + variable.file,
                               "The largest " + norm.name + " against the " +
                                 variable.name + '.',
                               plot.to_svg()});
      }
    return figures;
  }
} // namespace comoving::report
