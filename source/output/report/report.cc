#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/output/interface.h>
#include <comoving/output/report/archive.h>
#include <comoving/output/report/film_pictures.h>
#include <comoving/output/report/mesh_sampling.h>
#include <comoving/output/report/page.h>
#include <comoving/output/report/plots.h>
#include <comoving/output/report/scene.h>

#include <boost/algorithm/string/predicate.hpp>

#include <regex>
#include <stdexcept>

namespace comoving::report
{
  /** `report.html` and its SVG files, which rank 0 draws. */
  template <int dim>
  class Report : public outputs::Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler & /*prm*/)
    {}

    Report(const Section &root, OutputDirectory &directory)
      : root(root)
      , directory(directory)
      , clock(root.subsection("Time stepping").text("Scheme") == "steady" ?
                Clock::steps :
                Clock::time)
    {}

    bool
    may_write(const std::string      &name,
              const outputs::Outlook &outlook) const override
    {
      std::string figures =
        (dim == 2 ? "mesh" : "(mesh|surface)") +
        std::string(outlook.is_check ? "(-first|-last)?" : "(-first|-last)") +
        "|evolution|trajectories|residual|volume|step-size|"
        "quality";
      if (!root.subsection("Exact solution").changed_entries().empty())
        figures += outlook.is_study ?
                     "|errors|study-(boundary|l2|h1)-(step-size|"
                     "mesh-size|epsilon)" :
                     "|errors";
      return name == "report.html" ||
             (boost::ends_with(name, ".svg") &&
              std::regex_match(name, std::regex("(" + figures + ")\\.svg")));
    }

    void
    check(const MovingMesh<dim> &mesh) override
    {
      write(draw(mesh, nullptr, "", "", ""));
    }

    void
    observe(const State<dim> &state) override
    {
      if (state.step == 0)
        memory.first_figures =
          draw(state.mesh, state.u, "-first", "first ", moment(state));
      if (is_root(directory.communicator))
        record(state, false, memory.film);
    }

    void
    finish(const State<dim> &state, const Summary &summary) override
    {
      Page page;
      page.shapes = draw(state.mesh, state.u, "-last", "last ", moment(state));
      std::string html;
      on_root(directory.communicator, [&] {
        complete(page, state, summary);
        html = page.to_html(summary);
      });
      directory.write("report.html", html);
      for (const auto *figures : {&page.study, &page.shapes, &page.histories})
        write(*figures);
    }

    std::string
    save() const override
    {
      return format_tag + Archive::pack(memory);
    }

    /** A run goes on even if its earlier pictures cannot be read. */
    void
    load(const std::string &saved) override
    {
      if (!is_root(directory.communicator) || saved.rfind(format_tag, 0) != 0)
        return;
      try
        {
          memory = Archive::unpack<Memory>(saved.substr(format_tag.size()));
        }
      catch (const std::out_of_range &)
        {
          memory = Memory();
        }
    }

  private:
    /** What rank 0 keeps of the run so far. */
    struct Memory
    {
      void
      serialize(Archive &archive)
      {
        archive(first_figures, film);
      }

      std::vector<Figure> first_figures;
      Film<dim>           film;
    };

    /** Change it whenever a serialize() changes. */
    static inline const std::string format_tag = "report 1\n";

    static constexpr std::size_t max_facets = 10'000, max_fixed_points = 3000;

    std::string
    moment(const State<dim> &state) const
    {
      return clock == Clock::time ?
               " (t = " + brief(state.time, 6) + ")" :
               " (step " + std::to_string(state.step) + ")";
    }

    static void
    record(const State<dim> &state, const bool must_keep, Film<dim> &film)
    {
      film.record(state.mesh.moving_boundary().surface(),
                  state.step,
                  state.time,
                  state.n_remeshings,
                  must_keep);
    }

    /** The film's plane, as long as the moving boundary meets it. Collective.
     */
    Plane
    plane_through(const Surface<dim> &boundary) const
    {
      Plane plane = memory.film.plane;
      if constexpr (dim == 3)
        {
          on_root(directory.communicator, [&] {
            if (memory.film.frames.empty() ||
                outline(boundary, plane, max_fixed_points).empty())
              plane = central_plane(boundary);
          });
          broadcast_bytes(directory.communicator, &plane, sizeof(plane));
        }
      return plane;
    }

    /** The pictures of one mesh, on rank 0. Collective. */
    std::vector<Figure>
    draw(const MovingMesh<dim> &mesh,
         const NodalVector     *u,
         const std::string     &suffix,
         const std::string     &which,
         const std::string     &when) const
    {
      const Surface<dim> &boundary = mesh.moving_boundary().surface();
      const MeshSample sample = sample_mesh(mesh, u, plane_through(boundary));

      std::vector<Figure> figures;
      on_root(directory.communicator, [&] {
        std::string subject = "The " + which + "mesh" + when;
        if constexpr (dim == 3)
          {
            const Shell shell = make_shell(boundary, max_facets);
            const Scene scene({&shell});
            figures.push_back({"surface" + suffix,
                               "The " + which + "moving boundary" + when + ".",
                               scene.to_svg(scene.draw(shell))});
            subject += ", cut at " + sample.plane.equation();
          }
        figures.push_back(draw_mesh(sample, "mesh" + suffix, subject));
      });
      return figures;
    }

    /** Adds all else to a @p page with the pictures of the last mesh. */
    void
    complete(Page &page, const State<dim> &state, const Summary &summary) const
    {
      page.title      = "Comoving: " + directory.path.string();
      page.parameters = root.changed_entries();
      page.study      = draw_study(summary.study);

      // Each first picture stands beside the last of its kind.
      for (std::size_t i = 0; i < memory.first_figures.size(); ++i)
        page.shapes.insert(page.shapes.begin() + 2 * i,
                           memory.first_figures[i]);

      // A copy, since a resumed run should keep the frames of an unbroken one.
      Film<dim> film = memory.film;
      record(state, true, film);
      const FilmPictures<dim> pictures(
        film,
        outline(
          state.mesh.fixed_boundary().surface(), film.plane, max_fixed_points),
        clock);
      if (film.frames.size() > 1)
        {
          page.animation = pictures.animation();
          page.shapes.push_back(pictures.evolution());
          page.shapes.push_back(pictures.trajectories());
          page.histories = draw_histories(summary.history, dim, clock);
        }
    }

    /** Writes the figures of rank 0. Collective. */
    void
    write(std::vector<Figure> figures)
    {
      std::size_t n_figures = figures.size();
      broadcast_bytes(directory.communicator, &n_figures, sizeof(n_figures));
      figures.resize(n_figures);
      for (const Figure &figure : figures)
        directory.write(figure.name + ".svg", figure.svg);
    }

    const Section    root;
    OutputDirectory &directory;
    const Clock      clock;
    Memory           memory;
  };

  COMOVING_REGISTER_OUTPUT(Report,
                           "report",
                           "A page of pictures, each also an SVG file.");
} // namespace comoving::report
