#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/output/pictures/archive.h>
#include <comoving/output/tables.h>
#include <comoving/report/mesh_picture.h>
#include <comoving/report/page.h>
#include <comoving/report/plots.h>
#include <comoving/report/report.h>
#include <comoving/report/scene.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <stdexcept>

namespace comoving::report
{
  namespace
  {
    using pictures::Archive;

    const std::string page_file = "report.html";

    /** Change it whenever the layout of a Figure or a Film changes. */
    const std::string record_tag = "report 1\n";

    std::set<std::string>
    files_of_run(const int dim, const bool has_errors, const bool is_study)
    {
      std::set<std::string> names = {page_file,
                                     "mesh-first.svg",
                                     "mesh-last.svg",
                                     "evolution.svg",
                                     "trajectories.svg",
                                     "residual.svg",
                                     "volume.svg",
                                     "step-size.svg",
                                     "quality.svg"};
      if (dim == 3)
        names.insert({"surface-first.svg", "surface-last.svg"});
      if (has_errors)
        names.insert("errors.svg");
      if (has_errors && is_study)
        for (const char *norm : {"boundary", "l2", "h1"})
          for (const char *variable : {"step-size", "mesh-size", "epsilon"})
            names.insert(std::string("study-") + norm + '-' + variable +
                         ".svg");
      return names;
    }

    /** Empty if there is no such file. */
    std::string
    content_of(const std::filesystem::path &file)
    {
      std::error_code      error;
      const std::uintmax_t size = std::filesystem::file_size(file, error);
      std::string          content(error ? 0 : size, '\0');
      std::ifstream        stream(file, std::ios::binary);
      content.resize(stream.read(content.data(), content.size()).gcount());
      return content;
    }

    /** Without the half line that a failed write may have left. */
    std::string
    whole_lines_of(const std::filesystem::path &file)
    {
      const std::string text = content_of(file);
      return text.substr(0, text.rfind('\n') + 1);
    }

    template <typename View>
    View
    read_view(const std::filesystem::path &file)
    {
      const auto failure = [&] {
        return Failure(Status::write_failure,
                       "Cannot read back " + file.string() + ".");
      };
      std::string bytes = content_of(file);
      if (bytes.rfind(pictures::file_tag, 0) != 0)
        throw failure();
      bytes.erase(0, pictures::file_tag.size());
      try
        {
          return Archive::unpack<View>(std::move(bytes));
        }
      catch (const std::out_of_range &)
        {
          throw failure();
        }
    }
  } // namespace

  template <int dim>
  Report<dim>::Report(const Section   &root,
                      OutputDirectory &directory,
                      const Clock      clock)
    : root(root)
    , directory(directory)
    , clock(clock)
    , is_wanted(root.subsection("Output").flag("Report"))
  {}

  template <int dim>
  bool
  Report<dim>::may_write(const std::string      &name,
                         const outputs::Outlook &outlook) const
  {
    if (outlook.is_check &&
        (name == "mesh.svg" || (dim == 3 && name == "surface.svg")))
      return true;
    const bool has_errors =
      !root.subsection("Exact solution").changed_entries().empty();
    return is_wanted &&
           files_of_run(dim, has_errors, outlook.is_study).count(name) > 0;
  }

  template <int dim>
  void
  Report<dim>::draw_check()
  {
    std::vector<Figure> figures;
    on_root(directory.communicator, [&] {
      figures = draw_view(
        read_view<pictures::MeshView>(directory.path / pictures::check_file),
        "");
    });
    directory.discard(pictures::check_file);
    write(std::move(figures));
  }

  template <int dim>
  void
  Report<dim>::draw_first()
  {
    if (is_wanted)
      on_root(directory.communicator, [&] {
        first_figures = draw_view(
          read_view<pictures::MeshView>(directory.path / pictures::first_file),
          "first");
      });
  }

  template <int dim>
  void
  Report<dim>::draw_page()
  {
    if (!is_wanted)
      return;
    Page        page;
    std::string html;
    on_root(directory.communicator, [&] {
      auto run =
        read_view<pictures::RunView<dim>>(directory.path / pictures::last_file);
      Summary &summary = run.summary;
      summary.history =
        parse_statistics_csv(whole_lines_of(directory.path / "statistics.csv"));
      if (run.n_study_rows > 0)
        summary.study =
          parse_study_csv(whole_lines_of(directory.path / "study.csv"));
      summary.study.resize(std::min(summary.study.size(), run.n_study_rows));

      if (root.subsection("Remeshing").flag("Topology changes"))
        summary.events =
          parse_events_csv(whole_lines_of(directory.path / "events.csv"));

      page.title      = "Comoving: " + directory.path.string();
      page.parameters = root.changed_entries();
      page.study      = draw_study(summary.study);
      page.shapes     = draw_view(run.last, "last");

      // Each first picture stands beside the last of its kind.
      for (std::size_t i = 0; i < first_figures.size(); ++i)
        page.shapes.insert(page.shapes.begin() + 2 * i, first_figures[i]);

      if (run.film.frames.size() > 1)
        {
          const FilmPictures<dim> film(run.film, run.fixed_boundary, clock);
          page.animation = film.animation();
          page.shapes.push_back(film.evolution(summary.events));
          page.shapes.push_back(film.trajectories());
        }
      if (summary.history.size() > 1)
        page.histories = draw_histories(
          summary.history,
          root.subsection("Geometry").flag("Axisymmetric") ? dim + 1 : dim,
          clock);
      html = page.to_html(summary);
    });
    directory.write(page_file, html);
    for (const auto *figures : {&page.study, &page.shapes, &page.histories})
      write(*figures);
  }

  template <int dim>
  void
  Report<dim>::discard_if_unwanted()
  {
    if (is_wanted)
      return;
    for (const std::string &name : files_of_run(dim, true, true))
      directory.discard(name);
    directory.discard(pictures::first_file);
    directory.discard(pictures::last_file);
  }

  template <int dim>
  std::string
  Report<dim>::save() const
  {
    return is_wanted ? record_tag + Archive::pack(first_figures) : "";
  }

  template <int dim>
  std::string
  Report<dim>::load(const std::string &record)
  {
    if (!is_wanted || !is_root(directory.communicator) ||
        record.rfind(record_tag, 0) != 0)
      return {};
    try
      {
        first_figures = Archive::unpack<std::vector<Figure>>(
          record.substr(record_tag.size()));
        return record.substr(save().size());
      }
    catch (const std::out_of_range &)
      {
        // A run goes on even if its earlier pictures cannot be read.
        return {};
      }
  }

  template <int dim>
  std::vector<Figure>
  Report<dim>::draw_view(const pictures::MeshView &view,
                         const std::string        &which) const
  {
    std::string suffix, the = "The ", when;
    if (!which.empty())
      {
        suffix = '-' + which;
        the += which + ' ';
        when = clock == Clock::time ?
                 " (t = " + brief(view.time, 6) + ")" :
                 " (step " + std::to_string(view.step) + ")";
      }

    std::vector<Figure> figures;
    std::string         subject = the + "mesh" + when;
    if (dim == 3)
      {
        const Scene scene({&view.shell});
        figures.push_back({"surface" + suffix,
                           the + "moving boundary" + when + ".",
                           scene.to_svg(scene.draw(view.shell))});
        subject += ", cut at " + view.sample.plane.equation();
      }
    figures.push_back(draw_mesh(view.sample, "mesh" + suffix, subject));
    return figures;
  }

  template <int dim>
  void
  Report<dim>::write(std::vector<Figure> figures)
  {
    std::size_t n_figures = figures.size();
    broadcast_bytes(directory.communicator, &n_figures, sizeof(n_figures));
    figures.resize(n_figures);
    for (const Figure &figure : figures)
      directory.write(figure.name + ".svg", figure.svg);
  }

  template class Report<2>;
  template class Report<3>;
} // namespace comoving::report
