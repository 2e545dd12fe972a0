#include <comoving/base/format.h>
#include <comoving/driver/study.h>

#include <cmath>

namespace comoving
{
  Study::Study(const SchemeSettings &scheme, const RunSettings &run)
    : scheme(scheme)
    , run(run)
  {}

  std::size_t
  Study::n_runs() const
  {
    return run.n_levels * std::max<std::size_t>(run.epsilons.size(), 1);
  }

  bool
  Study::is_complete() const
  {
    return rows.size() == n_runs();
  }

  bool
  Study::is_last() const
  {
    return rows.size() + 1 == n_runs();
  }

  unsigned int
  Study::next_level() const
  {
    return rows.size() % run.n_levels;
  }

  SchemeSettings
  Study::next_settings() const
  {
    SchemeSettings settings = scheme;
    if (settings.step_size)
      *settings.step_size *= std::pow(run.step_factor, next_level());
    if (!run.epsilons.empty())
      settings.epsilon = run.epsilons[rows.size() / run.n_levels];
    return settings;
  }

  std::string
  Study::next_title() const
  {
    return "Level " + std::to_string(next_level()) +
           (run.epsilons.empty() ?
              "" :
              ", epsilon = " + brief(next_settings().epsilon));
  }

  void
  Study::add_row(const Summary &summary, const double mesh_size)
  {
    Assert(!is_complete() && !summary.history.empty(),
           ExcMessage("There is no such run."));
    const SchemeSettings settings = next_settings();
    const Statistics    &last     = summary.history.back();

    StudyRow row;
    row.level     = next_level();
    row.mesh_size = row.level > 0 ? rows.back().mesh_size / 2 : mesh_size;
    row.step_size =
      settings.step_size.value_or(last.time / std::max(last.step, 1UL));
    row.n_dofs = summary.n_dofs;
    row.status = summary.status;
    if (settings.traits().has_epsilon)
      row.epsilon = settings.epsilon;
    if (summary.succeeded())
      row.errors = summary.errors;

    for (const auto error : {&Errors::boundary, &Errors::l2, &Errors::h1})
      if (row.level > 0 && row.errors.*error > 0. &&
          rows.back().errors.*error > 0.)
        row.orders.*error =
          std::log2(*(rows.back().errors.*error) / *(row.errors.*error));
    rows.push_back(row);
  }
} // namespace comoving
