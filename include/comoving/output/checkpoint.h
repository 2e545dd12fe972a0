#pragma once

#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/output/directory.h>
#include <comoving/schemes/field_state.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace comoving
{
  /** The small parts of a checkpoint, by name. */
  using Records = std::map<std::string, std::string>;

  /**
   * A mesh, the positions of its nodes, the model's field and some Records, in
   * a form that depends on neither the number of ranks nor deal.II's version.
   * The positions pass through rank 0 a few cells at a time. All functions are
   * collective.
   */
  class Checkpoint
  {
  public:
    /** Writes a new file, and keeps the one before. Rank 0 gives the records.
     */
    template <int dim>
    static void
    write(OutputDirectory       &directory,
          const MovingMesh<dim> &mesh,
          const FieldPast       &fields,
          const NodalVector     *first_field,
          const Records         &records);

    /** The newest whole checkpoint. Says in @p complaints why newer ones are
     * not. */
    static std::optional<Checkpoint>
    find(const OutputDirectory    &directory,
         std::vector<std::string> &complaints);

    /** Whether write() makes a file of this name. Does not communicate. */
    static bool
    is_file_name(const std::string &name);

    /** Makes the checkpoints in @p directory its own, also if they were copied
     * there. Other files of their names stay the user's. */
    static void
    adopt_files(OutputDirectory &directory);

    /** Removes a damaged newer file, which write() would keep in place of this
     * one. */
    void
    make_newest(const OutputDirectory &directory) const;

    unsigned int
    degree() const;

    template <int dim>
    std::unique_ptr<MovingMesh<dim>>
    restore_mesh(const Surroundings<dim> &surroundings,
                 MPI_Comm                 communicator) const;

    template <int dim>
    FieldPast
    restore_fields(const MovingMesh<dim> &mesh) const;

    /** Null if there was none. */
    template <int dim>
    std::shared_ptr<const NodalVector>
    restore_first_field(const MovingMesh<dim> &mesh) const;

    /** Empty if there is no such record. */
    std::string
    record(const std::string &name) const;

  private:
    std::filesystem::path file;
    Records               records;
  };

  /** Pairs of strings as one, each string followed by a zero byte. */
  std::string
  pack_pairs(const Records &pairs);

  Records
  unpack_pairs(const std::string &packed);
} // namespace comoving
