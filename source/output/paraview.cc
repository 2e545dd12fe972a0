#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/interface.h>
#include <comoving/output/vtu_file.h>

#include <regex>
#include <sstream>

namespace comoving::outputs
{
  namespace
  {
    template <int dim>
    VtuFile
    surface_file(const Surface<dim> &surface)
    {
      return {dim - 1,
              surface.degree,
              surface.face_nodes,
              dim,
              [&](const unsigned int node, const unsigned int d) {
                return surface.nodes[node][d];
              }};
    }

    template <int dim>
    VtuFile
    domain_file(const State<dim> &state)
    {
      const NodalSpace<dim> &space     = state.mesh.space();
      const auto             values_of = [](const NodalVector &field,
                                const unsigned int n_components) {
        return [&field, n_components](const unsigned int node,
                                      const unsigned int c) {
          return field.local_element(n_components * node + c);
        };
      };

      VtuFile file(dim,
                   space.degree,
                   {space.nodes_of(0), space.nodes_of(space.n_cells())},
                   dim,
                   values_of(state.mesh.positions(), dim));
      if (state.u != nullptr)
        file.add_field("u", 1, values_of(*state.u, 1));
      file.add_field("w", dim, values_of(state.w, dim));

      // A point takes the quality of its worst cell.
      std::vector<float> qualities(space.n_local_nodes(), 1);
      for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
        {
          const float quality = state.mesh.metric().quality(cell);
          for (const unsigned int *node = space.nodes_of(cell);
               node != space.nodes_of(cell + 1);
               ++node)
            qualities[*node] = std::min(qualities[*node], quality);
        }
      file.add_point_values("quality", std::move(qualities));
      if (state.mesh.n_phases() > 1)
        {
          std::vector<float> phases;
          for (const unsigned int phase : space.node_phases())
            phases.push_back(1 + phase);
          file.add_point_values("phase", std::move(phases));
        }
      file.add_point_values("rank",
                            std::vector<float>(space.n_local_nodes(),
                                               Utilities::MPI::this_mpi_process(
                                                 space.communicator)));
      return file;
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

    bool
    only_writes_files() const override
    {
      return true;
    }

    bool
    may_write(const std::string &name, const Outlook &outlook) const override
    {
      static const std::regex snapshot(
        snapshot_folder +
        R"(/(?:solution|boundary)-(\d{5,9})(?:\.\d+)?\.p?vtu)");
      std::smatch parts;
      return name == "solution.pvd" || name == "boundary.pvd" ||
             (std::regex_match(name, parts, snapshot) &&
              std::stod(parts[1]) < times.size() + outlook.most_snapshots);
    }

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
          snapshot_folder + "/" + stem("boundary", times.size()) + ".vtu" :
          "",
        [&](std::ostream &stream) {
          surface_file(state.mesh.moving_boundary().surface()).write(stream);
        });
      times.push_back(state.time);
      write_series();
    }

    void
    write_domain(const State<dim> &state, const std::string &name) const
    {
      const VtuFile      data      = domain_file(state);
      const bool         has_cells = state.mesh.space().n_cells() > 0;
      const unsigned int rank =
        Utilities::MPI::this_mpi_process(directory.communicator);

      const auto piece_of = [&](const unsigned int writer) {
        return name + "." + std::to_string(writer) + ".vtu";
      };
      const std::vector<unsigned int> writers =
        concatenate(directory.communicator,
                    std::vector<unsigned int>(has_cells ? 1 : 0, rank));
      directory.write_pieces(
        has_cells ? snapshot_folder + "/" + piece_of(rank) : "",
        [&](std::ostream &stream) { data.write(stream); });

      Assert(!writers.empty(), ExcEmptyObject());
      std::vector<std::string> pieces(writers.size());
      std::transform(writers.begin(), writers.end(), pieces.begin(), piece_of);
      directory.write_pieces(
        rank == writers[0] ? snapshot_folder + "/" + name + ".pvtu" : "",
        [&](std::ostream &stream) { data.write_index(stream, pieces); });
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
                 << "\" part=\"0\" file=\"" << snapshot_folder << '/'
                 << stem(series, index) << extension << "\"/>\n";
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
