#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/checkpoint.h>
#include <comoving/output/record_file.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>

#include <cstring>
#include <sstream>
#include <unordered_map>

namespace comoving
{
  namespace
  {
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
                  "Checkpoints hold little-endian numbers.");

    const std::string format_version   = "5";
    const std::string newest_name      = "checkpoint.bin";
    const std::string previous_name    = "checkpoint.previous.bin";
    const std::string positions_record = "positions";
    const std::string field_prefix     = "field ";

    std::string
    field_record(const char *part, const std::size_t moment)
    {
      return field_prefix + part + " " + std::to_string(moment);
    }

    /** Marks the faces of the second phase, in their kind. */
    constexpr std::uint32_t second_phase_bit = 2;

    /** Bounds rank 0's memory, and keeps a message's size within an int. */
    constexpr std::size_t bytes_per_chunk = 1 << 22;

    template <typename Value>
    std::string
    as_bytes(const std::vector<Value> &values)
    {
      return {reinterpret_cast<const char *>(values.data()),
              values.size() * sizeof(Value)};
    }

    template <typename Value>
    std::vector<Value>
    from_bytes(const std::string &bytes)
    {
      std::vector<Value> values(bytes.size() / sizeof(Value));
      std::copy_n(bytes.data(),
                  values.size() * sizeof(Value),
                  reinterpret_cast<char *>(values.data()));
      return values;
    }

    using StoredFace = std::array<std::uint32_t, 4>;

    template <int dim>
    Records
    mesh_records(const NodalSpace<dim> &space)
    {
      const StraightMesh<dim> &coarse = space.forest.coarse_mesh;
      std::vector<StoredFace>  faces;
      for (const BoundaryFace &face : coarse.boundary_faces)
        faces.push_back({{face.cell,
                          face.face,
                          static_cast<std::uint32_t>(face.tag.kind) +
                            second_phase_bit * face.phase,
                          face.tag.group}});
      return {{"degree", std::to_string(space.degree)},
              {"refinements", std::to_string(coarse.n_refinements)},
              {"vertices", as_bytes(coarse.vertices)},
              {"cells", as_bytes(coarse.cells)},
              {"boundary faces", as_bytes(faces)}};
    }

    /** The key and the nodal values of own cells from @p cell on, which is
     * advanced. */
    template <int dim>
    std::string
    next_chunk(const NodalSpace<dim> &space,
               const NodalVector     &field,
               unsigned int          &cell)
    {
      const std::size_t n = field.size() / space.dof_handler.n_dofs();
      std::string       chunk;
      for (; cell < space.n_cells() && chunk.size() < bytes_per_chunk; ++cell)
        {
          chunk.append(
            reinterpret_cast<const char *>(&space.forest.cell_keys[cell]),
            sizeof(std::uint64_t));
          for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
            chunk.append(reinterpret_cast<const char *>(
                           field.begin() + n * space.nodes_of(cell)[i]),
                         n * sizeof(double));
        }
      return chunk;
    }

    /** Each rank sends its chunks, and then an empty one, to the @p writer on
     * rank 0. */
    template <int dim>
    void
    write_nodal(const std::string           &name,
                const NodalSpace<dim>       &space,
                const NodalVector           &field,
                std::optional<RecordWriter> &writer)
    {
      const MPI_Comm communicator = space.communicator;
      field.update_ghost_values();
      // Any tag that no other message under way has.
      constexpr int tag  = 4711;
      unsigned int  cell = 0;
      for (bool has_more = true; has_more;)
        {
          const std::string chunk = next_chunk(space, field, cell);
          has_more                = !chunk.empty();
          if (!writer)
            MPI_Ssend(
              chunk.data(), int(chunk.size()), MPI_BYTE, 0, tag, communicator);
          else if (has_more)
            writer->add(name, chunk);
        }

      std::string chunk;
      for (unsigned int rank = 1;
           writer && rank < Utilities::MPI::n_mpi_processes(communicator);
           rank += chunk.empty() ? 1 : 0)
        {
          MPI_Status status;
          int        size = 0;
          MPI_Probe(rank, tag, communicator, &status);
          MPI_Get_count(&status, MPI_BYTE, &size);
          chunk.resize(size);
          MPI_Recv(chunk.data(),
                   size,
                   MPI_BYTE,
                   rank,
                   tag,
                   communicator,
                   MPI_STATUS_IGNORE);
          if (!chunk.empty())
            writer->add(name, chunk);
        }
    }

    template <int dim>
    void
    read_nodal(const std::filesystem::path &file,
               const std::string           &wanted,
               const NodalSpace<dim>       &space,
               NodalVector                 &field)
    {
      const std::size_t n = field.size() / space.dof_handler.n_dofs();
      std::unordered_map<std::uint64_t, unsigned int> missing_cells;
      for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
        missing_cells[space.forest.cell_keys[cell]] = cell;

      std::optional<RecordReader> reader;
      on_root(space.communicator, [&] { reader.emplace(file); });
      for (std::string chunk = "first"; !chunk.empty();)
        {
          on_root(space.communicator, [&] {
            for (std::string name; name != wanted && reader->next(name, chunk);)
              ;
          });
          broadcast(space.communicator, chunk);

          const std::size_t point_size = n * sizeof(double);
          const std::size_t cell_size =
            sizeof(std::uint64_t) + space.nodes_per_cell * point_size;
          for (std::size_t start = 0; start + cell_size <= chunk.size();
               start += cell_size)
            {
              std::uint64_t key = 0;
              std::memcpy(&key, &chunk[start], sizeof(key));
              const auto cell = missing_cells.extract(key);
              for (unsigned int i = 0; cell && i < space.nodes_per_cell; ++i)
                if (const unsigned int node = space.nodes_of(cell.mapped())[i];
                    node < space.n_owned_nodes())
                  std::memcpy(field.begin() + n * node,
                              &chunk[start + sizeof(key) + i * point_size],
                              point_size);
            }
        }

      collectively(space.communicator, [&] {
        if (!missing_cells.empty())
          throw InputError(file.string() + " lacks the " + wanted +
                           " of some cells. Start afresh "
                           "with --overwrite.");
      });
    }

    /** Checks the whole file, and returns all but the nodal values. */
    Records
    read_small_records(const std::filesystem::path &file)
    {
      Records      records;
      RecordReader reader(file);
      for (std::string name, content; reader.next(name, content);)
        if (name != positions_record && name.rfind(field_prefix, 0) != 0)
          records[name] = content;
      // The earlier formats only lack some records.
      const std::set<std::string> known = {"1", "2", "3", "4", format_version};
      if (known.count(records["format"]) == 0)
        throw InputError(
          file.string() + " has format " + records["format"] +
          ", which this version of comoving does not know. Resume it with the "
          "version that wrote it, or a later one.");
      return records;
    }
  } // namespace

  template <int dim>
  void
  Checkpoint::write(OutputDirectory       &directory,
                    const MovingMesh<dim> &mesh,
                    const FieldPast       &fields,
                    const NodalVector     *first_field,
                    const Records         &records)
  {
    directory.reserve(newest_name);
    directory.reserve(previous_name);
    const std::filesystem::path newest  = directory.path / newest_name;
    const std::filesystem::path partial = newest.string() + ".partial";

    std::optional<RecordWriter> writer;
    if (is_root(mesh.communicator()))
      {
        writer.emplace(partial).add("format", format_version);
        for (const Records &group : {records, mesh_records(mesh.space())})
          for (const auto &[name, content] : group)
            writer->add(name, content);
        writer->add("fields", std::to_string(fields.size()));
        writer->add("has first field", first_field != nullptr ? "1" : "0");
      }
    write_nodal(positions_record, mesh.space(), mesh.positions(), writer);
    for (std::size_t j = 0; j < fields.size(); ++j)
      {
        write_nodal(
          field_record("values", j), mesh.space(), fields[j]->values, writer);
        write_nodal(
          field_record("places", j), mesh.space(), fields[j]->places, writer);
      }

    if (first_field != nullptr)
      write_nodal(field_prefix + "first", mesh.space(), *first_field, writer);

    on_root(mesh.communicator(), [&] {
      writer->close();
      std::error_code error;
      std::filesystem::rename(newest, directory.path / previous_name, error);
      if (std::filesystem::rename(partial, newest, error); error)
        throw Failure(Status::write_failure,
                      "Cannot write " + newest.string() + ": " +
                        error.message() + ".");
    });
  }

  std::optional<Checkpoint>
  Checkpoint::find(const OutputDirectory    &directory,
                   std::vector<std::string> &complaints)
  {
    for (const std::string &name : {newest_name, previous_name})
      {
        Checkpoint checkpoint;
        checkpoint.file = directory.path / name;

        std::string complaint;
        on_root(directory.communicator, [&] {
          try
            {
              if (std::error_code ignored;
                  std::filesystem::exists(checkpoint.file, ignored))
                checkpoint.records = read_small_records(checkpoint.file);
            }
          catch (const DamagedFile &damage)
            {
              complaint = checkpoint.file.string() +
                          " is damaged: " + damage.what() + ".";
            }
        });
        checkpoint.records =
          Utilities::MPI::broadcast(directory.communicator, checkpoint.records);
        broadcast(directory.communicator, complaint);

        if (!checkpoint.records.empty())
          return checkpoint;
        if (!complaint.empty())
          complaints.push_back(complaint);
      }
    return {};
  }

  bool
  Checkpoint::is_file_name(const std::string &name)
  {
    return name == newest_name || name == previous_name;
  }

  void
  Checkpoint::adopt_files(OutputDirectory &directory)
  {
    for (const std::string &name : {newest_name, previous_name})
      if (is_root(directory.communicator) &&
          has_record_signature(directory.path / name))
        directory.adopt(name);
  }

  void
  Checkpoint::make_newest(const OutputDirectory &directory) const
  {
    std::error_code ignored;
    if (is_root(directory.communicator) && file.filename() == previous_name)
      std::filesystem::remove(directory.path / newest_name, ignored);
  }

  std::string
  Checkpoint::record(const std::string &name) const
  {
    const auto entry = records.find(name);
    return entry == records.end() ? "" : entry->second;
  }

  unsigned int
  Checkpoint::degree() const
  {
    return std::stoul(record("degree"));
  }

  template <int dim>
  std::unique_ptr<MovingMesh<dim>>
  Checkpoint::restore_mesh(const Surroundings<dim> &surroundings,
                           const MPI_Comm           communicator) const
  {
    CoarseMesh<dim> coarse;
    coarse.surroundings = surroundings;
    coarse.vertices     = from_bytes<Point<dim>>(record("vertices"));
    coarse.cells =
      from_bytes<std::array<unsigned int, (1U << dim)>>(record("cells"));
    coarse.n_refinements = std::stoul(record("refinements"));
    for (const StoredFace &face :
         from_bytes<StoredFace>(record("boundary faces")))
      coarse.boundary_faces.push_back(
        {face[0],
         face[1],
         {static_cast<FaceKind>(face[2] % second_phase_bit), face[3]},
         face[2] / second_phase_bit});

    return std::make_unique<MovingMesh<dim>>(
      coarse,
      degree(),
      communicator,
      [&](const NodalSpace<dim> &space, NodalVector &positions) {
        read_nodal(file, positions_record, space, positions);
      });
  }

  template <int dim>
  FieldPast
  Checkpoint::restore_fields(const MovingMesh<dim> &mesh) const
  {
    const NodalSpace<dim> &space = mesh.space();
    FieldPast              fields;
    for (std::size_t j = 0;
         j < std::strtoul(record("fields").c_str(), nullptr, 10);
         ++j)
      {
        FieldState state{space.make_vector(), space.make_vector(dim)};
        read_nodal(file, field_record("values", j), space, state.values);
        read_nodal(file, field_record("places", j), space, state.places);
        fields.push_back(std::make_shared<FieldState>(std::move(state)));
      }
    return fields;
  }

  template <int dim>
  std::shared_ptr<const NodalVector>
  Checkpoint::restore_first_field(const MovingMesh<dim> &mesh) const
  {
    if (record("has first field") != "1")
      return nullptr;
    const auto field =
      std::make_shared<NodalVector>(mesh.space().make_vector());
    read_nodal(file, field_prefix + "first", mesh.space(), *field);
    return field;
  }

  std::string
  pack_pairs(const Records &pairs)
  {
    std::ostringstream packed;
    for (const auto &[name, value] : pairs)
      packed << name << '\0' << value << '\0';
    return packed.str();
  }

  Records
  unpack_pairs(const std::string &packed)
  {
    Records            pairs;
    std::istringstream stream(packed);
    for (std::string name; std::getline(stream, name, '\0');)
      std::getline(stream, pairs[name], '\0');
    return pairs;
  }

  template void
  Checkpoint::write(OutputDirectory &,
                    const MovingMesh<2> &,
                    const FieldPast &,
                    const NodalVector *,
                    const Records &);
  template FieldPast
  Checkpoint::restore_fields(const MovingMesh<2> &) const;
  template std::shared_ptr<const NodalVector>
  Checkpoint::restore_first_field(const MovingMesh<2> &) const;
  template void
  Checkpoint::write(OutputDirectory &,
                    const MovingMesh<3> &,
                    const FieldPast &,
                    const NodalVector *,
                    const Records &);
  template FieldPast
  Checkpoint::restore_fields(const MovingMesh<3> &) const;
  template std::shared_ptr<const NodalVector>
  Checkpoint::restore_first_field(const MovingMesh<3> &) const;
  template std::unique_ptr<MovingMesh<2>>
  Checkpoint::restore_mesh(const Surroundings<2> &, MPI_Comm) const;
  template std::unique_ptr<MovingMesh<3>>
  Checkpoint::restore_mesh(const Surroundings<3> &, MPI_Comm) const;
} // namespace comoving
