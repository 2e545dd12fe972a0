#include <comoving/base/compatibility.h>
#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/interface.h>

#include <deal.II/numerics/data_out.h>

#include <sstream>

namespace comoving::outputs
{
  namespace
  {
    DataOutBase::VtkFlags
    vtk_flags(const unsigned int degree)
    {
      DataOutBase::VtkFlags flags;
      flags.write_higher_order_cells = degree > 1;
      flags.print_date_and_time      = false;
      compress_quickly(flags);
      return flags;
    }

    /** deal.II has no curved lines in VTK, so a curve is written as many short
     * ones. */
    template <int dim>
    void
    write_surface(const Surface<dim> &surface, std::ostream &stream)
    {
      const unsigned int n =
        dim == 2 && surface.degree > 1 ? 4 * surface.degree : surface.degree;
      std::vector<DataOutBase::Patch<dim - 1, dim>> patches(surface.n_faces());
      for (unsigned int f = 0; f < surface.n_faces(); ++f)
        {
          auto &patch                = patches[f];
          patch.patch_index          = f;
          patch.n_subdivisions       = n;
          patch.reference_cell       = ReferenceCells::get_hypercube<dim - 1>();
          patch.points_are_available = true;
          patch.data.reinit(1 + dim, Utilities::fixed_power<dim - 1>(n + 1));
          for (unsigned int k = 0; k < patch.data.n_cols(); ++k)
            {
              const unsigned int row = k / (n + 1);
              Point<dim - 1>     unit_point;
              unit_point[dim - 2]    = double(row) / n;
              unit_point[0]          = double(k % (n + 1)) / n;
              const Point<dim> point = surface.evaluate(f, unit_point).position;
              patch.data(0, k)       = surface.groups[f];
              for (int d = 0; d < dim; ++d)
                patch.data(1 + d, k) = point[d];
            }
          for (const unsigned int v : GeometryInfo<dim - 1>::vertex_indices())
            patch.vertices[v] =
              surface.evaluate(f, GeometryInfo<dim - 1>::unit_cell_vertex(v))
                .position;
        }
      DataOutBase::write_vtu(patches,
                             {"group"},
                             {},
                             vtk_flags(dim == 2 ? 1 : surface.degree),
                             stream);
    }
  } // namespace

  /** `solution.pvd` and `boundary.pvd`, and their files in `snapshots/`. */
  template <int dim>
  class ParaView : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler & /*prm*/)
    {}

    ParaView(const Section & /*root*/, OutputDirectory &directory)
      : directory(directory)
    {}

    void
    observe(const State<dim> &state) override
    {
      if (state.is_snapshot)
        write_snapshot(state);
    }

    void
    finish(const State<dim> &state, const Summary & /*summary*/) override
    {
      if (times.empty() || times.back() < state.time)
        write_snapshot(state);
      else
        write_series();
    }

    std::string
    save() const override
    {
      std::string text;
      for (const double time : times)
        text += all_digits(time) + "\n";
      return text;
    }

    void
    load(const std::string &saved) override
    {
      std::istringstream text(saved);
      for (double time = 0; text >> time;)
        times.push_back(time);
    }

  private:
    static std::string
    stem(const std::string &series, const std::size_t index)
    {
      return series + "-" + Utilities::to_string(index, 5);
    }

    void
    write_snapshot(const State<dim> &state)
    {
      write_domain(state, stem("solution", times.size()));
      directory.write_pieces(
        is_root(directory.communicator) ?
          "snapshots/" + stem("boundary", times.size()) + ".vtu" :
          "",
        [&](std::ostream &stream) {
          write_surface(state.mesh.moving_boundary().surface(), stream);
        });
      times.push_back(state.time);
      write_series();
    }

    void
    write_domain(const State<dim> &state, const std::string &name) const
    {
      const MovingMesh<dim> &mesh = state.mesh;
      const unsigned int     rank =
        Utilities::MPI::this_mpi_process(directory.communicator);

      Vector<float> qualities(
        mesh.dof_handler().get_triangulation().n_active_cells());
      unsigned int own_cell = 0;
      for (const auto &cell : mesh.dof_handler().active_cell_iterators())
        if (cell->is_locally_owned())
          qualities[cell->active_cell_index()] =
            mesh.metric().quality(own_cell++);
      Vector<float> ranks(qualities.size());
      ranks.add(rank);

      DataOut<dim> data;
      data.set_flags(vtk_flags(mesh.degree()));
      data.attach_triangulation(mesh.dof_handler().get_triangulation());
      if (state.u != nullptr)
        data.add_data_vector(mesh.dof_handler(), *state.u, "u");
      data.add_data_vector(
        mesh.vector_dof_handler(),
        state.w,
        std::vector<std::string>(dim, "w"),
        std::vector(dim,
                    DataComponentInterpretation::component_is_part_of_vector));
      data.add_data_vector(qualities, "quality", DataOut<dim>::type_cell_data);
      data.add_data_vector(ranks, "rank", DataOut<dim>::type_cell_data);
      data.build_patches(
        mesh.mapping(), mesh.degree(), DataOut<dim>::curved_inner_cells);

      const auto piece_of = [&](const unsigned int writer) {
        return name + "." + std::to_string(writer) + ".vtu";
      };
      const std::vector<unsigned int> writers =
        concatenate(directory.communicator,
                    std::vector<unsigned int>(own_cell > 0 ? 1 : 0, rank));
      directory.write_pieces(
        own_cell > 0 ? "snapshots/" + piece_of(rank) : "",
        [&](std::ostream &stream) { data.write_vtu(stream); });

      std::vector<std::string> pieces(writers.size());
      std::transform(writers.begin(), writers.end(), pieces.begin(), piece_of);
      directory.write_pieces(
        rank == writers[0] ? "snapshots/" + name + ".pvtu" : "",
        [&](std::ostream &stream) { data.write_pvtu_record(stream, pieces); });
    }

    void
    write_series() const
    {
      // deal.II's writer of these rounds the times, which near a singularity
      // then repeat.
      for (const auto &[series, extension] :
           {std::pair("solution", ".pvtu"), std::pair("boundary", ".vtu")})
        {
          std::ostringstream text;
          text << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" "
                  "version=\"0.1\">\n  <Collection>\n";
          for (std::size_t index = 0; index < times.size(); ++index)
            text << "    <DataSet timestep=\"" << all_digits(times[index])
                 << "\" part=\"0\" file=\"snapshots/" << stem(series, index)
                 << extension << "\"/>\n";
          text << "  </Collection>\n</VTKFile>\n";
          directory.write(std::string(series) + ".pvd", text.str());
        }
    }

    OutputDirectory    &directory;
    std::vector<double> times;
  };

  COMOVING_REGISTER_OUTPUT(ParaView,
                           "paraview",
                           "Series of the domain and of the moving boundary.");
} // namespace comoving::outputs
