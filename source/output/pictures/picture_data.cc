#include <comoving/base/parallel.h>
#include <comoving/mesh/wall_nodes.h>
#include <comoving/output/interface.h>
#include <comoving/output/pictures/archive.h>
#include <comoving/output/pictures/mesh_sampling.h>

#include <deal.II/base/parameter_handler.h>

#include <stdexcept>

namespace comoving::pictures
{
  /** The files of pictures/files.h, from which the report is drawn. */
  template <int dim>
  class PictureData : public outputs::Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      prm.declare_entry("Report",
                        "true",
                        Patterns::Bool(),
                        "Whether to write report.html and its pictures. "
                        "--check draws the mesh either way.");
    }

    PictureData(const Section &root, OutputDirectory &directory)
      : directory(directory)
      , is_wanted(root.subsection("Output").flag("Report"))
    {}

    bool
    only_writes_files() const override
    {
      return true;
    }

    bool
    may_write(const std::string      &name,
              const outputs::Outlook &outlook) const override
    {
      return (outlook.is_check && name == check_file) ||
             (is_wanted && (name == first_file || name == last_file));
    }

    void
    check(const MovingMesh<dim> &mesh) override
    {
      write(check_file, view_of(mesh, nullptr, 0, 0));
    }

    void
    observe(const State<dim> &state) override
    {
      if (!is_wanted)
        return;
      if (state.step == 0)
        write(first_file, view_of(state.mesh, state.u, state.step, state.time));
      if (!is_root(directory.communicator))
        return;
      if (std::exchange(n_events, state.n_events) != state.n_events)
        film.strand_lost_tracers(state.mesh.moving_boundary().surface());
      record(state, false, film);
    }

    void
    finish(const State<dim> &state, const Summary &summary) override
    {
      if (!is_wanted)
        return;
      // If the new one cannot be written, the old must not pass for it.
      directory.discard(last_file);

      RunView<dim> run;
      run.last = view_of(state.mesh, state.u, state.step, state.time);
      on_root(directory.communicator, [&] {
        // A copy, since a resumed run should keep the frames of an unbroken
        // one.
        run.film = film;
        record(state, true, run.film);
        run.fixed_boundary = whole_wall(state.mesh, run.film.plane);
        run.n_study_rows   = summary.study.size();
        run.summary        = summary;
      });
      write(last_file, std::move(run));
    }

    std::string
    save() const override
    {
      return is_wanted ? Archive::pack(film) : "";
    }

    /** A run goes on even if its earlier frames cannot be read. */
    void
    load(const std::string &saved) override
    {
      if (!is_wanted || !is_root(directory.communicator))
        return;
      try
        {
          film = Archive::unpack<Film<dim>>(saved);
        }
      catch (const std::out_of_range &)
        {
          film = {};
        }
    }

  private:
    /** These bound the size of the page. */
    static constexpr std::size_t max_facets = 10'000, max_fixed_points = 3000;

    static void
    record(const State<dim> &state, const bool must_keep, Film<dim> &film)
    {
      film.record(state.mesh.moving_boundary().surface(),
                  state.step,
                  state.time,
                  state.n_remeshings,
                  must_keep);
    }

    /** The fixed boundary, also where it is dry now. */
    static Curves
    whole_wall(const MovingMesh<dim> &mesh, const Plane &plane)
    {
      Curves curves =
        outline(mesh.fixed_boundary().surface(), plane, max_fixed_points);
      if (mesh.walls())
        for (const Sheet<dim> &sheet : mesh.walls()->wall->sheets)
          if (const Wall<dim> &wall = *mesh.walls()->wall;
              !wall.axis || &sheet != &wall.sheets[*wall.axis])
            for (Curve &curve : outline(
                   sheet.faces(), plane, max_fixed_points / wall.sheets.size()))
              curves.push_back(std::move(curve));
      return curves;
    }

    /** The film's plane, as long as the moving boundary meets it. Collective.
     */
    Plane
    plane_through(const Surface<dim> &boundary) const
    {
      Plane plane = film.plane;
      if constexpr (dim == 3)
        {
          on_root(directory.communicator, [&] {
            if (film.frames.empty() ||
                outline(boundary, plane, max_fixed_points).empty())
              plane = central_plane(boundary);
          });
          broadcast_bytes(directory.communicator, &plane, sizeof(plane));
        }
      return plane;
    }

    /** Whole on rank 0. Collective. */
    MeshView
    view_of(const MovingMesh<dim> &mesh,
            const NodalVector     *u,
            const unsigned long    step,
            const double           time) const
    {
      const Surface<dim> &boundary = mesh.moving_boundary().surface();
      MeshView            view{
        step, time, sample_mesh(mesh, u, plane_through(boundary)), {}};
      if constexpr (dim == 3)
        on_root(directory.communicator,
                [&] { view.shell = make_shell(boundary, max_facets); });
      return view;
    }

    template <typename View>
    void
    write(const std::string &name, View view)
    {
      std::string bytes;
      if (is_root(directory.communicator))
        bytes = Archive::pack(std::move(view));
      directory.write(name, bytes.insert(0, file_tag));
    }

    OutputDirectory &directory;
    const bool       is_wanted;

    /** Only on rank 0. */
    Film<dim>   film;
    std::size_t n_events = 0;
  };

  COMOVING_REGISTER_OUTPUT(PictureData,
                           "report",
                           "What the report's pictures show.");
} // namespace comoving::pictures
